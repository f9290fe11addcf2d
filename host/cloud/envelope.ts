import { type Envelope, Flags } from './messages.ts';

export type Fields = Record<string, unknown>;

export interface Received {
  flags: Flags;
  syncId: number;
  payload: Fields;
}

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined unless `text` is a JSON object. */
export function parseObject(text: string): Fields | undefined {
  try {
    const value: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Compact, and in the key order that the firmware reads fastest. */
export function encodeEnvelope(flags: Flags, syncId: number, message: object): string {
  const envelope: Envelope = { Flags: flags, SyncId: syncId, Payload: JSON.stringify(message) };
  return JSON.stringify(envelope);
}

/** Undefined for anything that is not an envelope around a JSON object. */
export function decodeEnvelope(text: string): Received | undefined {
  const envelope = parseObject(text);
  const payload = typeof envelope?.Payload === 'string' ? parseObject(envelope.Payload) : undefined;
  if (!envelope || !payload) return undefined;
  const flags = envelope.Flags ?? Flags.None;
  const syncId = envelope.SyncId ?? 0;
  if (typeof flags !== 'number' || !(flags in Flags) || typeof syncId !== 'number') return undefined;
  return { flags, syncId, payload };
}
