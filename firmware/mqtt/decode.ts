/** Splits a byte stream into MQTT packets. A PUBLISH is passed on in fragments, so its size never matters here. */
import { expectMessage, onControlPacket } from './client.ts';
import { Packet, PublishFlag } from './encode.ts';
import { onMessageData, onMessageEnd, onMessageStart } from './listener.ts';
import { readUrgentPublish } from './urgent.ts';
import { acknowledge } from './writer.ts';

/** A longer topic is not held in RAM: its message is skipped. */
const TOPIC_BYTES = 300;

/** @mangle */
interface Decoder {
  /** The start of a packet whose header has not all arrived. */
  unread: string;
  /** Bytes still to come of the PUBLISH under way. */
  remaining: number;
  /** Its packet id; empty at QoS 0. */
  incomingId: string;
  /** Only while a message is skipped: the distance to its packet id, or a negative number if it has none. */
  skipToId: number | undefined;
  /** Changes when the connection ends, which may happen while its bytes are being read. */
  generation: number;
  /** A PUBLISH has begun and not ended. */
  inMessage: boolean;
}

export const decoder: Decoder = { unread: '', remaining: 0, incomingId: '', skipToId: undefined, generation: 0, inMessage: false };

export function resetDecoder(): void {
  decoder.unread = '';
  decoder.remaining = 0;
  decoder.inMessage = false;
  decoder.generation++;
}

/** Throws the reason if the stream is not MQTT. */
export function decode(bytes: string): void {
  const generation = decoder.generation;
  if (decoder.unread) bytes = decoder.unread + bytes;
  decoder.unread = '';
  while (bytes && generation === decoder.generation) {
    const inPayload = decoder.inMessage;
    const used = inPayload ? Math.min(bytes.length, decoder.remaining) : (readUrgentPublish(bytes) ?? readHeader(bytes));
    if (!used) {
      decoder.unread = bytes;
      return;
    }
    let taken = inPayload && used < bytes.length ? bytes.substr(0, used) : bytes;
    bytes = bytes.substr(used);
    if (inPayload) {
      decoder.remaining -= used;
      if (decoder.skipToId === undefined) onMessageData(taken);
      else skip(taken);
    }
    // Acting on the message needs the room.
    taken = '';
    if (decoder.inMessage && !decoder.remaining) {
      decoder.inMessage = false;
      // Before the message is acted on, since that may start a long answer or end the connection.
      if (decoder.incomingId) acknowledge(decoder.incomingId);
      onMessageEnd();
    }
  }
}

export function isBetweenPackets(): boolean {
  'inline';
  return !decoder.unread && !decoder.inMessage;
}

function readUint16(bytes: string, at: number): number {
  'inline';
  return (bytes.charCodeAt(at) << 8) | bytes.charCodeAt(at + 1);
}

/** Returns the number of bytes used, which is 0 until enough have arrived. */
function readHeader(bytes: string): number {
  const first = bytes.charCodeAt(0);
  let length = 0;
  let at = 1;
  for (let digit = 128; digit > 127; at++) {
    if (at > 4) throw 'malformed MQTT length';
    if (at >= bytes.length) return 0;
    digit = bytes.charCodeAt(at);
    length |= (digit & 127) << (7 * at - 7);
  }
  if ((first & 0xf0) === Packet.Publish) return readPublishHeader(bytes, first, at, length);
  const expected = first === Packet.ConnAck || first === Packet.PubAck ? 2 : first === Packet.SubAck ? 3 : first === Packet.PingResponse ? 0 : -1;
  if (length !== expected) throw 'malformed MQTT packet';
  if (bytes.length < at + length) return 0;
  onControlPacket(first, bytes.substr(at, length));
  return at + length;
}

function readPublishHeader(bytes: string, first: number, at: number, length: number): number {
  expectMessage();
  // The subscription is at QoS 1, so QoS 2 is as wrong as QoS 3.
  if (first & PublishFlag.ExactlyOnce || length < 3) throw 'malformed MQTT PUBLISH';
  if (bytes.length < at + 2) return 0;
  const topicLength = readUint16(bytes, at);
  const idLength = first & PublishFlag.AtLeastOnce ? 2 : 0;
  const size = length - 2 - topicLength - idLength;
  if (size < 0 || !topicLength) throw 'malformed MQTT PUBLISH';
  at += 2;
  if (topicLength > TOPIC_BYTES) {
    decoder.incomingId = '';
    decoder.skipToId = idLength ? topicLength : -2;
    decoder.remaining = length - 2;
    decoder.inMessage = true;
    onMessageStart('', 0, false);
    return at;
  }
  const end = at + topicLength + idLength;
  if (bytes.length < end) return 0;
  decoder.incomingId = bytes.substring(at + topicLength, end);
  if (decoder.incomingId === '\x00\x00') throw 'malformed MQTT PUBLISH';
  decoder.skipToId = undefined;
  decoder.remaining = size;
  decoder.inMessage = true;
  onMessageStart(bytes.substr(at, topicLength), size, !!(first & PublishFlag.Retain));
  return end;
}

function skip(bytes: string): void {
  decoder.incomingId += bytes.substring(Math.max(decoder.skipToId!, 0), Math.max(decoder.skipToId! + 2, 0));
  decoder.skipToId! -= bytes.length;
}
