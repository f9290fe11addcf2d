/** Flattens what Espruino accepts as binary data: strings, numbers, lists and buffers, nested, and `{ data, count }`. */
export function toBytes(value: unknown): Buffer {
  if (typeof value === 'string') return Buffer.from(value, 'latin1');
  if (typeof value === 'number' || typeof value === 'boolean') return Buffer.of(Number(value));
  if (Array.isArray(value)) return Buffer.concat(Array.from(value, toBytes));
  if (typeof value === 'object' && value !== null) {
    // The elements of a wider typed array are cut to their low bytes.
    if (ArrayBuffer.isView(value) && 'length' in value) return Buffer.from(value as Uint8Array);
    if ('byteLength' in value && !ArrayBuffer.isView(value)) return Buffer.from(new Uint8Array(value as ArrayBuffer));
    if ('data' in value && 'count' in value) return Buffer.concat(Array<Buffer>(Number(value.count)).fill(toBytes(value.data)));
  }
  throw new TypeError(`Expecting Number or iterable, got ${value === null ? 'null' : typeof value}`);
}
