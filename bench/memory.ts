/** Heap use on a fixed-heap interpreter, in the simulator. Its pin stand-ins take blocks too, and these are counted. */
import { listen } from '../test/support/loopback.ts';
import { type Rig, startRig } from '../test/support/rig.ts';
import { fullSizeThings } from '../test/support/things.ts';
import type { Contender } from './contenders.ts';

export interface MemoryUse {
  /** Connected, with no Things. */
  idle: number;
  /** With half inputs and half outputs, all active and used. */
  perThing: number;
}

async function withBoard<T>(espruino: string, contender: Contender, use: (rig: Rig) => Promise<T>): Promise<T> {
  const listener = await listen();
  const image = { version: 'bench', files: await contender(listener.port) };
  const rig = await startRig(espruino, { simulator: { image, countTraffic: false, powered: false } });
  listener.broker = rig.broker;
  try {
    await rig.sim.powerOn();
    await rig.online();
    return await use(rig);
  } finally {
    await rig.stop();
    listener.close();
  }
}

/** Applies the Things in one ThingsSet, uses every port, and reads them back. Throws if any step fails. */
export async function exerciseThings({ peer, sim, level, until }: Rig, count: number): Promise<void> {
  const things = fullSizeThings(count);
  const names = things.map((_, index) => `t${index}`);
  await peer.setThings(things);
  await peer.activate(...names);
  for (const [index, name] of names.entries()) {
    if (index % 2) await peer.command(name, 'True');
    else sim.setPin(`D${index}`, 1);
    await peer.reported(name, 1);
    await until(`D${index} to be high`, () => level(`D${index}`) === 1);
  }
  const keys = (list: { ThingKey: string }[] | undefined): string => String(list?.map((thing) => thing.ThingKey));
  if (keys(await peer.getThings()) !== keys(things)) throw new Error('ThingsGet did not return the Things');
}

export function measureMemory(espruino: string, contender: Contender, things: number): Promise<MemoryUse> {
  return withBoard(espruino, contender, async (rig) => {
    const blocks = async (): Promise<number> => (await rig.settle(), (await rig.sim.stats()).blocks!);
    const idle = await blocks();
    await exerciseThings(rig, things);
    return { idle, perThing: Math.round(((await blocks()) - idle) / things) };
  });
}

/** The last of the rising counts that the board manages. */
export async function mostThings(espruino: string, contender: Contender, counts: number[]): Promise<number> {
  let most = 0;
  for (const count of counts) {
    const managed = await withBoard(espruino, contender, (rig) =>
      new Promise<boolean>((resolve) => {
        // A board that runs out of memory answers nothing.
        rig.sim.on('log', (line) => /memory/i.test(line) && resolve(false));
        exerciseThings(rig, count).then(() => resolve(true), () => resolve(false));
      }),
    );
    if (!managed) break;
    most = count;
  }
  return most;
}
