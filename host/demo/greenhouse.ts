import { fileURLToPath } from 'node:url';
import type { RemoteNode } from '../cloud/index.ts';
import { type Device, loadDevice } from '../device/index.ts';

export const GREENHOUSE_FILE = fileURLToPath(new URL('../../examples/greenhouse.yaml', import.meta.url));

const HOUR = 3600000;
const SAMPLE_HOURS = 72;

export function loadGreenhouse(): Device {
  return loadDevice(GREENHOUSE_FILE);
}

/** Made up: a day that peaks in the local afternoon, on top of slower weather. */
function sampleTemperature(time: number): number {
  const day = Math.cos(((new Date(time).getHours() - 15) / 24) * 2 * Math.PI);
  const hours = time / HOUR;
  return Math.round((14 + 5 * day + 2 * Math.sin(hours / 13) + 0.4 * Math.sin(hours * 1.7)) * 10) / 10;
}

/** Gives the `outside` port three days of history, so that a new demo has something to chart. */
export async function publishSampleHistory(node: RemoteNode): Promise<void> {
  const thisHour = Math.floor(Date.now() / HOUR) * HOUR;
  // One a request: a board with 1,600 blocks has no room for a large batch beside these Things.
  for (let time = thisHour - SAMPLE_HOURS * HOUR; time <= thisHour; time += HOUR) {
    await node.tr50.publish({ thingKey: 'outside', key: '0', value: sampleTemperature(time), ts: new Date(time).toISOString() });
  }
}
