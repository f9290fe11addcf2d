// Flash images that a released firmware left behind. Run this file to record those of a new format version; it replaces none.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { BoardId } from '../../hal/boards/index.ts';
import { type Rig, startRig } from '../support/rig.ts';
import { counter, input, output, port, thing } from '../support/things.ts';
import { saveRings } from './pages.ts';
import { goOffline, HOUR, LAYOUTS, MINUTE, pinsOf, powerOff, pulse, toggle } from './steps.ts';

const VERSION = 1;

export const START = Date.UTC(2024, 0, 1, 22);
export const NOTE = 'Gewächshaus "3"';

const pathOf = (version: number, board: BoardId) => fileURLToPath(new URL(`fixtures/v${version}-${board}.gz`, import.meta.url));

/** A file is the address of the first ring in four bytes, and then all the rings. */
export function loadFixture(version: number, board: BoardId) {
  const file = gunzipSync(readFileSync(pathOf(version, board)));
  return { address: file.readUInt32LE(), bytes: file.subarray(4) };
}

async function liveALittle(rig: Rig) {
  const { peer, sleep, now } = rig;
  const { key, meter, relay } = pinsOf(rig);
  const level = thing('level', { calcAggregates: true }, [port('level', '0', { Type: 2 })]);
  await peer.setThings([thing('deleted')]);
  await peer.setThings([input('key', key), counter('meter', meter), output('relay', relay, { restore: 'last' }), thing('note'), level]);
  await peer.activate('key');
  await peer.command('relay', 'on');
  await peer.command('note', NOTE);
  await pulse(rig, meter, 7);
  await toggle(rig, key, 2);
  for (const [hour, value] of [10, 20, 40.5].entries()) {
    await sleep(START + hour * HOUR + 30 * MINUTE - now());
    await peer.command('level', `${value}`);
  }
  await goOffline(rig);
  await sleep(START + 2 * HOUR + 40 * MINUTE - now());
  await toggle(rig, key, 3, MINUTE);
  await powerOff(rig);
}

async function record(board: BoardId) {
  const rig = await startRig(false, { board, startTime: START });
  await liveALittle(rig);
  if (rig.faults().length) throw new Error(rig.faults().join('\n'));
  const address = Buffer.from(Uint32Array.of(rig.board.flash.rings[0].address).buffer);
  writeFileSync(pathOf(VERSION, board), gzipSync(Buffer.concat([address, ...saveRings(rig.sim.flash)]), { level: 9 }));
  await rig.stop();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const board of LAYOUTS) if (!existsSync(pathOf(VERSION, board))) await record(board);
}
