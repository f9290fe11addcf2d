/** Closed buckets in flash. Each port keeps its newest records, counted and not dated, so a wrong clock cannot age them. */
import { bufferOf, bytesOf, packWords, readFlashWords } from '../../hal/index.ts';
import { appendRecord, readRecord, RecordKind, ringOf, visitRing } from '../store/ring.ts';
import type { Port } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { Field, Open, type Series } from './buckets.ts';

/** A record's tag is its owner's id above 12 bits of serial number. */
const SERIAL_BITS = 12;
const SERIAL_MASK = 0xfff;
const MOST_RECORDS = 2000;
/** Where a record has its bucket's start and count: after the ring's header and four floats. */
const START_OFFSET = 8 + (BOARD.sharedRing ? 16 : 32);

/** Which buckets of which history are wanted. @mangle */
export interface Selection {
  id: number;
  /** Says which records count: those written after it was copied do not. */
  open: Float64Array;
  series: Series;
  /** Numbers of buckets, both included. */
  firstBucket: number;
  lastBucket: number;
}

export function ownerOf(port: Port): number {
  'inline';
  return port.open![Open.Owner] || port.id;
}

/** Single precision where flash is scarce. */
function newFloats(source: Float64Array | ArrayBuffer): Float32Array | Float64Array {
  'inline';
  return new (BOARD.sharedRing ? Float32Array : Float64Array)(source as ArrayBuffer);
}

function isKept(open: Float64Array, series: Series, tag: number): boolean {
  const share = Math.min(MOST_RECORDS, Math.floor((series ? BOARD.days : BOARD.hours) / registry.historyPortCount));
  return ((open[Open.Serial + series] - (tag & SERIAL_MASK)) & SERIAL_MASK) < share;
}

export function isBucketLive(kind: RecordKind, tag: number): boolean {
  const port = registry.portsById[tag >>> SERIAL_BITS];
  return (port && port.open && ownerOf(port) === tag >>> SERIAL_BITS && isKept(port.open, kind - RecordKind.Hour, tag)) as boolean;
}

export function archiveBucket(port: Port, series: Series, bucket: Float64Array): void {
  const serial = (port.open![Open.Serial + series] + 1) & SERIAL_MASK;
  const body = bytesOf(newFloats(bucket.subarray(0, Field.Start)).buffer) + packWords(bucket.subarray(Field.Start));
  appendRecord(RecordKind.Hour + series, (ownerOf(port) << SERIAL_BITS) | serial, body);
  port.open![Open.Serial + series] = serial;
}

export function readBucket(address: number): Float64Array | undefined {
  const body = readRecord(address);
  if (!body) return undefined;
  const bucket = new Float64Array(Field.Size);
  bucket.set(newFloats(bufferOf(body.slice(0, -16))));
  bucket.set(new Uint32Array(bufferOf(body.slice(-16))), Field.Start);
  return bucket;
}

/** In no particular order. It may also give a run of buckets that ends before the selection. */
export function visitBuckets(wanted: Selection, visit: (bucket: Float64Array, address: number) => void): void {
  const wantedKind = RecordKind.Hour + wanted.series;
  visitRing(ringOf(wantedKind), (address, kind, tag) => {
    if (tag >>> SERIAL_BITS !== wanted.id || kind !== wantedKind) return;
    // Checking a record takes much longer than this look at its start and count.
    const words = readFlashWords(address + START_OFFSET, 2);
    if (words[0] > wanted.lastBucket || (words[1] && words[0] < wanted.firstBucket)) return;
    const bucket = isKept(wanted.open, wanted.series, tag) && readBucket(address);
    if (bucket) visit(bucket, address);
  });
}

/** A power cut or a clock step can leave two versions of a bucket. The fuller one counts. */
export function supersedes(bucket: Float64Array, other: Float64Array): boolean {
  return (bucket[Field.Known] - other[Field.Known] || bucket[Field.Count] - other[Field.Count]) > 0;
}
