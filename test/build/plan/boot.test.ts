import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { planBoot, planRepair } from '../../../src/build/plan/boot.js';
import { readAbilities } from '../../../src/otp/abilities.js';
import { projectRoot, scratch } from '../../support/cli.js';

const makefile = readFileSync(join(projectRoot, 'test/support/mini-otp/Makefile.in'), 'utf8');

function settingFor(goalsBeforeLibs, files, skipDepend = false) {
  const text = makefile.replace('erl_interface emulator libs', `erl_interface \\\n   ${goalsBeforeLibs} libs`);
  const tree = { root: scratch({ 'Makefile.in': text, ...files }), major: 27 };
  const configuration = { target: 'some-target', cross: true, env: {}, args: [] };
  const acceleration = { env: {}, compileJobs: 2, skipDepend };
  return { tree, abilities: readAbilities(tree), make: 'make', jobs: 2, configuration, acceleration };
}

const stepsFor = (...choices) => planBoot(settingFor(...choices), 'all', []);

/** Each step's id, with the goals that it gives make. */
function planFor(goalsBeforeLibs, files = {}, skipDepend = false) {
  const goals = ({ args }) => args.slice(args.indexOf('TARGET=some-target') + 1);
  return stepsFor(goalsBeforeLibs, files, skipDepend).map(({ id, work }) => `${id}: ${work.flatMap(goals).join(' ')}`);
}

test('the goal erts is made, before the emulator, only in a tree that has it', () => {
  const rest = ['generate: depend', 'emulator: emulator', 'applications: libs'];
  assert.equal(planFor('emulator').slice(0, 4), ['erl_interface: cross_check_erl erl_interface', ...rest]);
  assert.equal(planFor('emulator erts').slice(0, 4), ['erl_interface: cross_check_erl erts erl_interface', ...rest]);
});

test('a tree with a goal that we do not know is built in its own order', () => {
  assert.equal(planFor('emulator novelty'), ['build: all']);
});

test("erl_interface's depend still runs where it is what copies sources into place", () => {
  const first = (needs) => {
    const text = `ifneq ($(ERTS_SKIP_DEPEND),true)\ndepend: list\nelse\ndepend:${needs}\nendif\n`;
    return planFor('emulator', { 'lib/erl_interface/src/Makefile.in': text }, true)[0];
  };
  assert.is(first(' copies'), 'erl_interface: cross_check_erl -C lib/erl_interface/src depend erl_interface');
  assert.is(first(''), 'erl_interface: cross_check_erl erl_interface');
});

test('the applications wait for the emulator only where tools links with its libraries', () => {
  const needs = (text) =>
    stepsFor('emulator', { 'lib/tools/c_src/Makefile.in': text }).find(({ id }) => id === 'applications').needs;
  assert.equal([needs('LIBS = -lerts_r'), needs('')], [['emulator'], ['erl_interface']]);
});

test('a repair links each type and flavor of emulator that has a stale object, once', () => {
  const objects = ['opt/jit/a.o', 'opt/jit/b.o', 'lcnt/emu/a.o'].map((name) => `erts/emulator/obj/some-target/${name}`);
  const [step, ...others] = planRepair(settingFor('emulator', {}), 'all', [], [...objects, 'lib/a/ebin/a.beam']);
  const kinds = step.work.map(({ args }) => args.filter((arg) => /^(TYPE|FLAVOR)=/.test(arg)).join(' '));
  assert.equal([kinds, others], [['TYPE=opt FLAVOR=jit', 'TYPE=lcnt FLAVOR=emu'], []]);
});

test.run();
