/** Closed buckets in flash. Each port keeps its newest records, counted and not dated, so a wrong clock cannot age them. */
import { bufferOf, bytesOf, packWords } from '../../hal/index.ts';
import { appendRecord, readRecord, RecordKind, ringOf, visitRing } from '../store/ring.ts';
import type { Port } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { Field, Open, type Series } from './buckets.ts';

/** A record's tag is the port's id above 12 bits of serial number. */
const SERIAL_BITS = 12;
const SERIAL_MASK = 0xfff;
const MOST_RECORDS = 2000;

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
  return !!port && !!port.open && isKept(port.open, kind - RecordKind.Hour, tag);
}

export function archiveBucket(port: Port, series: Series, bucket: Float64Array): void {
  const serial = (port.open![Open.Serial + series] + 1) & SERIAL_MASK;
  const body = bytesOf(newFloats(bucket.subarray(0, Field.Start)).buffer) + packWords(bucket.subarray(Field.Start));
  appendRecord(RecordKind.Hour + series, (port.id << SERIAL_BITS) | serial, body);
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

/** In no particular order. `open` says which records count: those written after it was copied do not. */
export function visitBuckets(id: number, open: Float64Array, series: Series, visit: (bucket: Float64Array, address: number) => void): void {
  visitRing(ringOf(RecordKind.Hour + series), (address, kind, tag) => {
    const bucket = tag >>> SERIAL_BITS === id && kind === RecordKind.Hour + series && isKept(open, series, tag) && readBucket(address);
    if (bucket) visit(bucket, address);
  });
}

/** A power cut or a clock step can leave two versions of a bucket. The fuller one counts. */
export function supersedes(bucket: Float64Array, other: Float64Array): boolean {
  return (bucket[Field.Known] - other[Field.Known] || bucket[Field.Count] - other[Field.Count]) > 0;
}
