/** One `property.aggregate`: finds the oldest buckets of a window that have something to report. */
import { readBucket, type Selection, supersedes, visitBuckets } from './archive.ts';
import { addSample, advance, bucketOf, Field, Open, runLength, type Series } from './buckets.ts';

/** In the order of the names in `CALCULATIONS`. */
const enum Calculation {
  Sum,
  WeightedAverage,
  Min,
  Max,
  Average,
  Count,
  NonZeroAverage,
}

export const CALCULATIONS = 'sum wavg min max avg count nzwavg';

/** Everything that decides the result, which must stay the same while a long answer is sent. So `open` is a copy. */
export type Query = Selection & Question;

/** @mangle */
interface Question {
  /** 0 while the clock is not set. */
  askedAt: number;
  calculation: Calculation;
  splits: number;
}

/** @mangle */
export interface Result {
  starts: Uint32Array;
  figures: Float64Array;
  found: number;
}

/** NaN if the bucket has nothing to report. */
function calculate(bucket: Float64Array, calculation: Calculation): number {
  const weighted = calculation === Calculation.WeightedAverage || calculation === Calculation.NonZeroAverage;
  const divisor = bucket[!weighted ? Field.Count : calculation === Calculation.WeightedAverage ? Field.Known : Field.NonZero];
  if (!divisor) return NaN;
  if (weighted || calculation === Calculation.Average) return bucket[weighted ? Field.Area : Field.Sum] / divisor;
  // The other four have the numbers of their fields.
  return bucket[calculation];
}

export function runQuery(query: Query, mostRecords: number): Result {
  const capacity = Math.max(1, Math.min(mostRecords, query.lastBucket - query.firstBucket + 1));
  // Until the end, `figures` holds where each bucket is: an address in flash, or -1 less its index in `unwritten`.
  const result: Result = { starts: new Uint32Array(capacity + 1), figures: new Float64Array(capacity + 1), found: 0 };
  const unwritten: Float64Array[] = [];
  const bucketAt = (place: number): Float64Array => (place < 0 ? unwritten[-1 - place] : readBucket(place)!);
  const take = (bucket: Float64Array, place: number): void => {
    if (isNaN(calculate(bucket, query.calculation))) return;
    const first = Math.max(bucket[Field.Start], query.firstBucket);
    const last = Math.min(bucket[Field.Start] + (runLength(bucket) || 1) - 1, query.lastBucket, first + capacity);
    for (let start = first; start <= last; start++) {
      const index = placeOf(result, start);
      if (index < result.found && result.starts[index] === start) {
        if (supersedes(bucket, bucketAt(result.figures[index]))) result.figures[index] = place;
      } else if (index < capacity) {
        if (index < result.found) makeRoomAt(result, index);
        result.starts[index] = start;
        result.figures[index] = place;
        result.found = Math.min(result.found + 1, capacity);
      }
    }
  };
  visitBuckets(query, take);
  const open = new Float64Array(query.open);
  const takeOpen = (series: Series, bucket: Float64Array): void => {
    if (series === query.series) take(bucket, -unwritten.push(new Float64Array(bucket)));
  };
  advance(open, query.askedAt, takeOpen);
  if (open[Open.Pending]) addSample(open, open[Open.Pending], query.askedAt);
  takeOpen(query.series, bucketOf(open, query.series));
  for (let index = 0, place, figure; index < result.found; index++) {
    // A run of buckets is read only once.
    if (place !== result.figures[index]) figure = calculate(bucketAt((place = result.figures[index])), query.calculation);
    result.figures[index] = figure!;
  }
  return result;
}

/** The index of the first start that is not below this one. */
function placeOf(result: Result, start: number): number {
  let high = result.found;
  // Most buckets come in order.
  let low = high && result.starts[high - 1] < start ? high : 0;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (result.starts[middle] < start) low = middle + 1;
    else high = middle;
  }
  return low;
}

function makeRoomAt(result: Result, index: number): void {
  [result.starts, result.figures].forEach((array) => array.set(array.subarray(index, result.found), index + 1));
}
