/** Feeds samples to a port's history, and keeps it straight across reboots and steps of the clock. */
import { wallTime } from '../../hal/index.ts';
import { feedIncrease } from '../drivers/counter.ts';
import { refreshPort } from '../drivers/index.ts';
import { Driver, type Port } from '../things/port.ts';
import { eachPort } from '../things/registry.ts';
import { Budget, requestSave, writePortRecord } from '../things/saving.ts';
import { archiveBucket, supersedes, visitBuckets } from './archive.ts';
import { addSample, advance, bucketMs, bucketOf, DAY_MS, Field, holdsAnything, HOUR_MS, Open, resetBucket, Series } from './buckets.ts';

/** A sample this little before the last one counts as simultaneous with it. */
export const SKEW_MS = 60000;
/** A smaller step forward corrects a slow clock, and counts as time that passed. */
const JUMP_MS = 2 * HOUR_MS;

/** Returns true if a bucket was closed. */
function advancePort(port: Port, until: number): boolean {
  let closed = false;
  advance(port.open!, until, (series, bucket) => {
    archiveBucket(port, series, bucket);
    closed = true;
  });
  return closed;
}

/** `time` is 0 while the clock is not set. */
export function recordSample(port: Port, value: number, time: number): void {
  const open = port.open!;
  if (!time) return;
  const closed = advancePort(port, time);
  // After a step back, samples are left out until the clock reaches time that has not been accounted for.
  if (time > open[Open.At] - SKEW_MS) addSample(open, value);
  open[Open.Last] = value;
  requestSave(port, Budget.History);
  // The record holds the serial numbers that make the closed buckets count.
  if (closed) {
    open[Open.AliveAt] = wallTime();
    writePortRecord(port);
  }
}

/** Brings the buckets up to date with what the port has measured until `now`. */
export function settleHistory(port: Port, now?: number): void {
  now = now ?? wallTime();
  if (!port.started) return;
  if (port.driver === Driver.Counter) feedIncrease(port, false, now);
  if (now) port.open![Open.AliveAt] = now;
}

export function checkpointHistory(port: Port): void {
  settleHistory(port);
  // A value that is only carried gains weight too, so checkpoints go on without samples.
  if (!isNaN(port.open![Open.Last])) requestSave(port, Budget.History);
}

/** Closes the open buckets, and opens those that `now` lies in, with what flash holds of them. */
function reopen(port: Port, now: number): void {
  const open = port.open!;
  advancePort(port, open[Open.AliveAt]);
  [Series.Hour, Series.Day].forEach((series) => {
    const bucket = bucketOf(open, series);
    const start = Math.floor(now / bucketMs(series));
    if (holdsAnything(bucket)) archiveBucket(port, series, bucket);
    resetBucket(bucket, start);
    visitBuckets(port.id, open, series, (stored) => {
      // One that accounts for more time than has passed in it was lived in after `now`, and is left as it is.
      if (stored[Field.Start] === start && stored[Field.Known] <= (now % bucketMs(series)) + SKEW_MS && supersedes(stored, bucket)) bucket.set(stored);
    });
  });
  open[Open.Rewound] = +(now < open[Open.At]);
  open[Open.At] = open[Open.AliveAt] = now;
  open[Open.GapTo] = 0;
  writePortRecord(port);
}

/** Nothing is known of the time from `AliveAt` to `now`. */
function resume(port: Port, now: number): void {
  const open = port.open!;
  const back = open[Open.At] - now;
  let from = open[Open.AliveAt];
  const returnsFromJump = now >= open[Open.GapFrom] && now < open[Open.GapTo];
  if (back > SKEW_MS ? back > DAY_MS || returnsFromJump : open[Open.Rewound] && now > from) reopen(port, now);
  else if (now > from) {
    // There is room for one gap. An earlier one is joined to this if history is being filled in before it, or else passed.
    if (open[Open.GapTo] > open[Open.At]) {
      if (open[Open.SampledSinceGap]) from = open[Open.GapFrom];
      else advancePort(port, open[Open.GapTo]);
    }
    open.set([from, now, now, 0], Open.GapFrom);
  } else if (now < open[Open.GapTo]) open[Open.GapTo] = now;
  open[Open.AliveAt] = now;
}

export function startHistory(port: Port): void {
  const now = wallTime();
  const open = port.open!;
  if (!now || !port.started) return;
  // A new port has no past in which the board was off.
  if (open[Open.At]) resume(port, now);
  refreshPort(port);
  if (port.driver === Driver.Counter) feedIncrease(port, true);
  else if (port.driver !== Driver.Virtual && port.current !== undefined) recordSample(port, port.current as number, now);
  else if (port.driver === Driver.App) {
    advancePort(port, now);
    open[Open.Last] = NaN;
  }
  checkpointHistory(port);
}

export function onClockStep(before: number): void {
  const step = wallTime() - before;
  eachPort((port) => {
    if (!port.open) return;
    settleHistory(port, before);
    delete port.hourEnd;
    if (!before || step < -SKEW_MS || step > JUMP_MS) startHistory(port);
  });
}
