import { fileURLToPath } from 'node:url';
import { loadDevice } from '../../host/device/index.ts';
import { NODE_KEY } from '../support/things.ts';

/** An example's app, and its device file's Things under the test node's key. `interval` shortens theirs, for runs in real time. */
export function example(name: string, interval: number) {
  const device = loadDevice(fileURLToPath(new URL(`../../examples/${name}.yaml`, import.meta.url)));
  const things: any[] = JSON.parse(JSON.stringify(device.things).replaceAll(device.settings.nodeKey, NODE_KEY));
  for (const entry of things.flatMap((thing) => thing.Config)) if (entry.Name === 'interval') entry.Value = String(interval);
  return { app: device.app!, things, warnings: device.warnings };
}
