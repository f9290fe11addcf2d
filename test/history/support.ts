// What the history tests share: Things with history and the TR50 commands.
import type { Test } from 'tape';
import type { Rig } from '../support/rig.ts';
import { type Config, port, thing } from '../support/things.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** A midnight that is before the clock of either engine. */
export const MIDNIGHT = Date.UTC(2025, 2, 10);
export const CALCULATIONS = ['avg', 'wavg', 'nzwavg', 'sum', 'max', 'min', 'count'];
export const KEPT = { calcAggregates: true };

export const iso = (time: number) => new Date(time).toISOString().replace('.000', '');

/** `10:20` on the day that starts at MIDNIGHT. The hours may go past 24. */
export function at(clock: string) {
  const [hours, minutes, seconds = 0] = clock.split(':').map(Number);
  return MIDNIGHT + hours * HOUR + minutes * MINUTE + seconds * 1000;
}

/** A virtual decimal port with history. */
export const level = (uid: string, config: Config = {}) => thing(uid, { ...KEPT, ...config }, [port(uid, '0', { Type: 2 })]);

export const command = (name: string, params: object) => ({ command: `property.${name}`, params });

export async function run({ peer }: Rig, name: string, params: object) {
  return (await peer.tr50({ cmd: command(name, params) })).cmd;
}

/** Samples are `[time, value]`. Throws if one is refused. */
export async function publish({ peer }: Rig, thingKey: string, samples: number[][]) {
  for (let first = 0; first < samples.length; first += 4) {
    const commands = samples.slice(first, first + 4).map(([time, value]) => command('publish', { thingKey, key: '0', value, ts: iso(time) }));
    const reply = await peer.tr50({ ...commands });
    if (!commands.every((_, index) => reply[index]?.success)) throw new Error(`A publish was refused: ${JSON.stringify(reply)}`);
  }
}

/** All records of a window as `[start, value]`, asking again while the answer is truncated. */
export async function records(rig: Rig, thingKey: string, calc: string, series = 'hour', start = 0, end?: number): Promise<number[][]> {
  const reply = await run(rig, 'aggregate', { thingKey, key: '0', calc, series, start: iso(start), end: end && iso(end) });
  if (!reply.success) throw new Error(`The query was refused: ${reply.errorMessages}`);
  const found = reply.params.values.map(({ ts, value }: any) => [Date.parse(ts), value]);
  const next = reply.params.truncated && found.at(-1)[0] + (series === 'hour' ? HOUR : DAY);
  return next && !(next > end!) ? [...found, ...(await records(rig, thingKey, calc, series, next, end))] : found;
}

/** The figures of the one bucket that holds `time`, to six decimals. A calculation with nothing to report is left out. */
export async function figures(rig: Rig, thingKey: string, time: number, calculations = CALCULATIONS, series = 'hour') {
  const result: Record<string, number> = {};
  for (const calc of calculations) for (const [, value] of await records(rig, thingKey, calc, series, time, time)) result[calc] = +value.toFixed(6);
  return result;
}

export function assertRecords(t: Test, actual: number[][], expected: number[][], name: string, tolerance = 1e-7) {
  const near = (value: number, other: number) => Math.abs(value - other) <= tolerance * Math.max(1, Math.abs(other));
  let first = 0;
  while (actual[first] && actual[first][0] === expected[first]?.[0] && near(actual[first][1], expected[first][1])) first++;
  const readable = (list: number[][]) => list.map(([time, value]) => `${iso(time)} ${value}`);
  if (first === actual.length && first === expected.length) t.pass(`${name}: ${expected.length} records`);
  else t.deepEqual(readable(actual.slice(first, first + 3)), readable(expected.slice(first, first + 3)), `${name}, from record ${first}`);
}

