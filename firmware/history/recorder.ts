/** Feeds samples to a port's history, and keeps it straight across reboots and steps of the clock. */
import { wallTime } from '../../hal/index.ts';
import { feedIncrease, realignInterval } from '../drivers/counter.ts';
import { refreshPort } from '../drivers/index.ts';
import { Driver, type Port } from '../things/port.ts';
import { eachPort } from '../things/registry.ts';
import { Budget, requestSave, writePortRecord } from '../things/saving.ts';
import { archiveBucket, ownerOf, supersedes, visitBuckets } from './archive.ts';
import {
  addSample, advance, bucketMs, bucketOf, DAY_MS, Field, holdsAnything, HOUR_MS, Open, resetBucket, runLength, Series, SKEW_MS,
} from './buckets.ts';

/** A smaller step changes nothing, however often it comes. */
const DRIFT_MS = 1000;
/** A larger step forward is more than a slow clock explains, so it may be taken back. */
const JUMP_MS = 2 * HOUR_MS;
/** A step forward of up to this counts as time that passed. */
const CARRIED_MS = 31 * DAY_MS;

/** The last step forward of more than `JUMP_MS`. @mangle */
interface Jump {
  jumpedFrom: number;
  jumpedTo: number;
}

const jump: Jump = { jumpedFrom: 0, jumpedTo: 0 };

function advancePort(port: Port, until: number): void {
  advance(port.open!, until, (series, bucket) => archiveBucket(port, series, bucket));
}

/** `time` is 0 while the clock is not set. */
export function recordSample(port: Port, value: number, time: number): void {
  const open = port.open!;
  if (!time) return;
  const serial = open[Open.Serial];
  advancePort(port, time);
  addSample(open, value, time);
  open[Open.Last] = value;
  requestSave(port, Budget.History);
  // The record holds the serial numbers that make the closed buckets count. Until it is written, the old record still holds them open.
  if (serial !== open[Open.Serial]) {
    open[Open.AliveAt] = wallTime();
    writePortRecord(port);
  }
}

/** Notes how far the port has measured. It takes no sample, so that saving and asking change no figure. */
export function settleHistory(port: Port, now?: number): void {
  now = now ?? wallTime();
  if (port.dormant || !now) return;
  port.open![Open.Pending] = (port.current as number) - port.fed! || 0;
  port.open![Open.AliveAt] = now;
}

export function checkpointHistory(port: Port): void {
  settleHistory(port);
  // A value that is only carried gains weight too, so checkpoints go on without samples.
  if (!isNaN(port.open![Open.Last])) requestSave(port, Budget.History);
}

/** Closes the open buckets, and opens those that `now` lies in, with what flash holds of them. */
function reopen(port: Port, now: number, returns: boolean): void {
  const open = port.open!;
  advancePort(port, open[Open.AliveAt]);
  [Series.Hour, Series.Day].forEach((series) => {
    const bucket = bucketOf(open, series);
    const start = Math.floor(now / bucketMs(series));
    if (holdsAnything(bucket)) archiveBucket(port, series, bucket);
    resetBucket(bucket, start);
    visitBuckets({ id: ownerOf(port), open, series, firstBucket: start, lastBucket: start }, (stored) => {
      // One that accounts for more time than has passed in it was lived in after `now`, and is left as it is.
      const goesOn = returns || stored[Field.Known] <= (now % bucketMs(series)) + SKEW_MS;
      if (goesOn && stored[Field.Start] === start && !runLength(stored) && supersedes(stored, bucket)) bucket.set(stored);
    });
  });
  open[Open.RewoundFrom] = open[Open.At];
  open[Open.At] = open[Open.AliveAt] = now;
  open[Open.GapTo] = 0;
  writePortRecord(port);
}

function undoesRewind(open: Float64Array, now: number): boolean {
  return open[Open.AliveAt] + SKEW_MS < open[Open.RewoundFrom] && now >= open[Open.RewoundFrom];
}

/** Nothing is known of the time from `AliveAt` to `now`. */
function resume(port: Port, now: number): void {
  const open = port.open!;
  const back = open[Open.At] - now;
  let from = open[Open.AliveAt];
  const returns = (now > jump.jumpedFrom - SKEW_MS && now < jump.jumpedTo) || (now >= open[Open.GapFrom] && now < open[Open.GapTo]);
  // Waiting for the clock to catch up is given up if it would cost more than the open day holds.
  const goesBack = returns || back > open[Field.Size + Field.Known];
  if (back > SKEW_MS ? goesBack : undoesRewind(open, now)) reopen(port, now, returns && back > SKEW_MS);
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
  if (port.dormant) return;
  // What a counter had counted of its last interval when the power went.
  if (open[Open.Pending]) {
    port.fed! -= open[Open.Pending];
    feedIncrease(port, false, open[Open.AliveAt]);
  }
  if (!now) return;
  // A new port has no past in which the board was off.
  if (open[Open.At]) resume(port, now);
  refreshPort(port);
  // A virtual port has no sample to give, unless it took a value while the clock was not set.
  const hasSample = port.driver !== Driver.Virtual || (open[Open.At] ? port.current !== open[Open.Last] : port.changedAt === 0);
  if (port.driver === Driver.Counter) feedIncrease(port, true);
  else if (hasSample && port.current !== undefined) recordSample(port, port.current as number, now);
  else if (port.driver === Driver.App) {
    advancePort(port, now);
    open[Open.Last] = NaN;
  }
  checkpointHistory(port);
}

export function onClockStep(before: number): void {
  const step = wallTime() - before;
  if (Math.abs(step) < DRIFT_MS) return;
  if (before && step > JUMP_MS) {
    jump.jumpedFrom = before;
    jump.jumpedTo = before + step;
  }
  eachPort((port) => {
    if (!port.open) return;
    if (port.driver === Driver.Counter) realignInterval(port, before);
    settleHistory(port, before);
    if (!before || step < -SKEW_MS || step > CARRIED_MS || undoesRewind(port.open, before + step)) startHistory(port);
  });
}
