/** What one command, one edge and one ThingsSet cost. */
import { envelope, portEvent } from '../test/support/peer.ts';
import { fullSizeThing, fullSizeThings } from '../test/support/things.ts';
import type { Contender } from './contenders.ts';
import { type Label, type Mark, probe } from './probe.ts';
import { type Spread, spreadOf } from './statistics.ts';

const EVENTS = Number(process.env.BENCH_EVENTS) || 30;

/** Writes a one-event message in one sender's way. */
export type Style = (event: object, count: number) => string;

export const STYLES = {
  /** As the vendor's C# SDK and Thinglet's own tools write it. */
  compact: (event, count) => envelope({ PortEvents: [{ ...event, RevNum: count, Timestamp: Date.now() }], SeqNo: count }),
  /** With white space, other key orders and an extra key, as Python writes it. */
  spaced: (event, count) => {
    const dumps = (value: object): string => JSON.stringify(value, null, 1).replace(/,\n */g, ', ').replace(/\n */g, '');
    return dumps({ SyncId: count, Flags: 0, Payload: dumps({ SeqNo: count, PortEvents: [{ ...event, RevNum: count }] }), PayloadSize: null });
  },
} satisfies Record<string, Style>;

/** The cost from each `start` to the first mark with this label, for the stretches that have one. */
function costsUntil(marks: Mark[], label: Label): number[] {
  const costs: number[] = [];
  let sum: number | undefined;
  for (const mark of marks) {
    if (mark.label === 'start') sum = 0;
    else if (sum !== undefined) sum += mark.cost;
    if (mark.label === label && sum !== undefined) costs.push(sum);
    if (mark.label === label || mark.label === 'end') sum = undefined;
  }
  return costs;
}

function expectEach(costs: number[], what: string): Spread {
  if (costs.length !== EVENTS) throw new Error(`${EVENTS} ${what} were due, and ${costs.length} came`);
  return spreadOf(costs);
}

/** The port that is used comes last, where a search would take longest. */
function thingsEndingIn(driver: string, count: number): object[] {
  return [...fullSizeThings(count - 1), fullSizeThing('subject', { driver, pin: 'D32' })];
}

/** QoS 1 commands to an inactive output. `whole` goes on to the end of the work, PUBACK included. */
export async function measureCommand(espruino: string, contender: Contender, things: number, style: Style): Promise<{ toPin: Spread; whole: Spread }> {
  const marks = await probe(espruino, contender, async ({ peer, arm, finished }) => {
    await peer.setThings(thingsEndingIn('digital-out', things));
    await peer.sync();
    await arm();
    for (let count = 1; count <= EVENTS; count++) {
      peer.raw('porteventmsg', style(portEvent('subject', count % 2 ? 'True' : 'False'), count));
      await finished(count);
    }
  });
  return { toPin: expectEach(costsUntil(marks, 'pin'), 'pin writes'), whole: expectEach(costsUntil(marks, 'end'), 'commands') };
}

/** Edges of an active input, published at QoS 1. `puback` is what the broker's answer costs. */
export async function measureEdge(espruino: string, contender: Contender, things: number): Promise<{ toPublish: Spread; puback: Spread }> {
  const marks = await probe(espruino, contender, async ({ peer, arm, edge, finished }) => {
    await peer.setThings(thingsEndingIn('digital-in', things));
    await peer.activate('subject');
    await arm(true);
    for (let count = 1; count <= EVENTS; count++) {
      edge();
      await peer.reported('subject', count);
      await finished(count);
    }
  });
  return { toPublish: expectEach(costsUntil(marks, 'write'), 'publishes'), puback: expectEach(costsUntil(marks, 'end'), 'PUBACKs') };
}

/** The cost for each Thing of one ThingsSet to a blank board, up to the end of its answer. */
export async function measureThingsSet(espruino: string, contender: Contender, things: number): Promise<number> {
  const marks = await probe(espruino, contender, async ({ peer, arm, settled }) => {
    await peer.sync();
    await arm();
    await peer.setThings(fullSizeThings(things));
    await settled();
  });
  return Math.round(costsUntil(marks, 'end').reduce((sum, cost) => sum + cost) / things);
}
