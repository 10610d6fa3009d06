import type { Generation } from '../config/settings.js';

/** A project's file, and the files of templates/ose that are joined to make it. */
export type ProjectFile = [path: string, ...parts: string[]];

function module(folder: string, name: string, example: string): ProjectFile[] {
  return [
    [`${folder}/${name}.c`, `delta/${example}.c`, `delta/${example}_start.c`],
    [`${folder}/osemain.con.${name}`, 'delta/module.con', 'delta/program.con'],
    [`${folder}/${name}.lmconf`, 'delta/program.lmconf', 'delta/sizes.lmconf'],
    [`${folder}/heap.con`, 'delta/module_heap.con'],
  ];
}

const shared: ProjectFile[] = [
  ['.gitignore', 'gitignore'],
  ['lm/module_gnu.lcf', 'module_gnu.lcf'],
  ['host/README', 'host.txt'],
];

export const projectFiles: Record<Generation, ProjectFile[]> = {
  delta: [
    ...shared,
    ['monolith/osemain.con', 'delta/kernel.con', 'delta/erlang.con'],
    ['monolith/ospp.con', 'delta/ospp.con'],
    ['monolith/heap.con', 'delta/heap.con'],
    ['monolith/image_gnu.lcf', 'delta/image_gnu.lcf'],
    ['lm/module_diab.lcf', 'delta/module_diab.lcf'],
    ['lm/erl/osemain.con', 'delta/module.con', 'delta/erlang.con'],
    ['lm/erl/heap.con', 'delta/heap.con'],
    ['lm/erl/lm_conf_file', 'delta/erts.lmconf', 'delta/sizes.lmconf'],
    ['lm/ose/osemain.con', 'delta/kernel.con', 'delta/loader.con'],
    ['lm/ose/ospp.con', 'delta/ospp.con'],
    ['lm/ose/heap.con', 'delta/heap.con'],
    ['lm/ose/mmh.con', 'delta/mmh.con'],
    ['drivers/echo_drv.c', 'delta/driver.c'],
    ['port_progs/echo_port.c', 'delta/port.c'],
    ...module('drivers', 'echo_lm_drv', 'driver'),
    ...module('port_progs', 'echo_lm_port', 'port'),
  ],
  5: [
    ...shared,
    ['lm/erl/beam.lmconf', 'ose5/module.lmconf', 'ose5/beam.lmconf'],
    ['lm/erl/epmd.lmconf', 'ose5/module.lmconf'],
    ['port_progs/echo_lm_port.c', 'ose5/port.c'],
    ['port_progs/echo_lm_port.lmconf', 'ose5/module.lmconf'],
    ['drivers/README', 'ose5/drivers.txt'],
  ],
};
