// The last stage of `ship`, which takes all targets together.

import { givenArchitecture } from '../../package/settings/architecture.js';
import type { Pushable } from '../../platforms/linux/formats/oci/push.js';
import { InputError } from '../../system/report/errors.js';
import type { ResolvedSettings } from './settings.js';
import type { Shipment } from './shipments.js';
import type { TargetResult } from './targets.js';

type SettingsOf = (shipment: Shipment) => ResolvedSettings;

/** The targets' settings for a push. Unless the formats of some have `oci`, those of all for Linux get it. */
export function withImages(shipments: Shipment[], settingsOf: SettingsOf): SettingsOf {
  const forLinux = shipments.filter(({ platform }) => platform === 'unix');
  if (forLinux.length === 0) {
    throw new InputError('--push needs a target for Linux', { hint: 'add one, or leave out --push' });
  }
  const asked = forLinux.filter((shipment) => settingsOf(shipment).formats?.includes('oci'));
  const cpus = new Map<string, string>();
  for (const shipment of asked.length > 0 ? asked : forLinux) {
    const { name, target } = shipment;
    const { oci = name, ociVariant } = target?.architectures ?? {};
    const cpu = `${givenArchitecture(settingsOf(shipment).architecture, 'oci') ?? oci}/${ociVariant}`;
    if (cpus.has(cpu)) {
      throw new InputError(`${cpus.get(cpu)} and ${name} are for the same CPU, so one tag cannot hold both`, {
        hint: 'ship them one at a time, each with its own tag',
      });
    }
    cpus.set(cpu, name);
  }
  return (shipment) => {
    const own = settingsOf(shipment);
    const adds = asked.length === 0 && shipment.platform === 'unix';
    return adds ? { ...own, formats: [...(own.formats ?? []), 'oci'] } : own;
  };
}

export function imagesOf(targets: TargetResult[]): Pushable[] {
  return targets.flatMap(({ outputs }) => {
    const [image, sbom] = ['oci', 'sbom'].map((name) => outputs.find(({ format }) => format === name)?.file);
    return image && sbom ? [{ image, sbom }] : [];
  });
}
