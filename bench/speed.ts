/** What one command, one edge and one ThingsSet cost. */
import { sendBurst, type Style, STYLES, toggles } from '../test/support/commands.ts';
import { portEvent } from '../test/support/peer.ts';
import { fullSizeThing, fullSizeThings } from '../test/support/things.ts';
import type { Contender } from './contenders.ts';
import { type Label, type Mark, probe } from './probe.ts';
import { type Spread, spreadOf } from './statistics.ts';

const EVENTS = Number(process.env.BENCH_EVENTS) || 30;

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

function sumOf(costs: number[]): number {
  return costs.reduce((sum, cost) => sum + cost);
}

function expectEach(costs: number[], what: string): Spread {
  if (costs.length !== EVENTS) throw new Error(`${EVENTS} ${what} were due, and ${costs.length} came`);
  return spreadOf(costs);
}

/** The port that is used comes last, where a search would take longest. */
function thingsEndingIn(driver: string, count: number): object[] {
  return [...fullSizeThings(count - 1), fullSizeThing('subject', { driver, pin: 'D32' })];
}

export interface CommandCosts {
  toPin: Spread;
  /** To the pin, for the first command alone. */
  first: number;
  /** To the end of the work, PUBACK included. */
  whole: Spread;
}

/** QoS 1 commands to an inactive output. */
export async function measureCommand(espruino: string, contender: Contender, things: number, style: Style): Promise<CommandCosts> {
  const marks = await probe(espruino, contender, async ({ peer, arm, finished }) => {
    await peer.setThings(thingsEndingIn('digital-out', things));
    await peer.sync();
    await arm();
    for (let count = 1; count <= EVENTS; count++) {
      peer.raw('porteventmsg', style(portEvent('subject', count % 2 ? 'True' : 'False'), count));
      await finished(count);
    }
  });
  const toPin = costsUntil(marks, 'pin');
  return { toPin: expectEach(toPin, 'pin writes'), first: Math.round(toPin[0]), whole: expectEach(costsUntil(marks, 'end'), 'commands') };
}

/** The cost for each command when they are sent back to back, so that reads hold several and cut others in two. */
export async function measureBurst(espruino: string, contender: Contender): Promise<number> {
  const marks = await probe(espruino, contender, async ({ peer, broker, arm, pinWrites, settled }) => {
    await peer.setThings(thingsEndingIn('digital-out', 1));
    await peer.sync();
    await arm();
    sendBurst({ broker }, 'porteventmsg', toggles('subject', STYLES.compact, EVENTS));
    await pinWrites(EVENTS);
    await settled();
  });
  return Math.round(sumOf(costsUntil(marks, 'end')) / EVENTS);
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
  return Math.round(sumOf(costsUntil(marks, 'end')) / things);
}
