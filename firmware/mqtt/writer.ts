/** The sending half of the MQTT client. Espruino's socket queues without limit, so the limits are kept here. */
import { writeSocket } from '../../hal/index.ts';
import { maxBatchBytes } from '../limits.ts';
import { disconnect, link, Phase } from './client.ts';
import { encodeMediumHeader, encodePublishStart, Packet, PUBACK_HEADER, PublishFlag } from './encode.ts';
import { onDelivered, onWritable } from './listener.ts';

/** Gives a payload's pieces for index 0, 1, 2 and so on, then undefined. It is gone through twice, and must give the same both times. */
export type Pieces = (index: number) => string | undefined;

/** Acknowledgements pile up no further than this behind a broker that sends but does not read. */
const STALLED_BYTES = 2000;

/** @mangle */
interface Writer {
  /** Written since the socket last drained. */
  unsent: number;
  /** Ticks since anything was written. */
  quietTicks: number;
  /** The low byte of the last packet id. The high byte is 1, so an id is never 0. */
  lastId: number;
  ackedId: number;
  /** `lastId` at the last tick, and the ticks that this PUBLISH has waited for its PUBACK. */
  tickId: number;
  unackedTicks: number;
  /** Something waits for the socket to drain. */
  blocked: boolean;
  /** A PUBLISH that is being written piece by piece. */
  stream: Stream | undefined;
}

/** @mangle */
interface Stream {
  pieces: Pieces;
  nextPiece: number;
  owed: number;
  /** Packets that must wait for its end. */
  held: string;
}

export const writer: Writer = { unsent: 0, quietTicks: 0, lastId: 0, ackedId: 0, tickId: 0, unackedTicks: 0, blocked: false, stream: undefined };

export function resetWriter(): void {
  writer.unsent = writer.quietTicks = 0;
  writer.ackedId = writer.tickId = writer.lastId;
  writer.stream = undefined;
}

export function write(bytes: string): void {
  writer.quietTicks = 0;
  writer.unsent += bytes.length;
  writer.blocked = true;
  writeSocket(bytes);
}

/** For the small packets that cannot wait for `canPublish`. */
export function send(packet: string): void {
  if (writer.stream) writer.stream.held += packet;
  else write(packet);
  const backlog = writer.stream ? writer.stream.held.length : writer.unsent - 4 * maxBatchBytes();
  if (backlog > STALLED_BYTES) disconnect('the broker is not reading');
}

export function acknowledge(packetId: string): void {
  'resident';
  if (writer.stream || writer.unsent > STALLED_BYTES) return send(PUBACK_HEADER + packetId);
  writer.quietTicks = 0;
  writer.unsent += 4;
  writeSocket(PUBACK_HEADER + packetId);
}

export function canPublish(): boolean {
  return link.phase === Phase.Connected && !writer.stream && (!writer.blocked || writer.unsent < maxBatchBytes());
}

export function publish(topic: string, payload: string, flags: number): void {
  write(encodePublishStart(topic, payload.length, flags) + payload);
}

/**
 * At QoS 1, for a packet of 131 to 16,386 bytes. One at a time: the next may follow when `onDelivered` has been called.
 * The payload comes in parts, so that it is copied only once, and its end may follow by `write`.
 * `length` is that of all the payload and the topic, and 2 for the id.
 */
export function publishReliably(topicField: string, length: number, start: string, middle: string, end: string): void {
  'inline';
  writeSocket(
    encodeMediumHeader(Packet.Publish | PublishFlag.AtLeastOnce, length) + topicField +
      String.fromCharCode(1, (writer.lastId = (writer.lastId + 1) & 255)) + start + middle + end,
  );
}

export function isUnacked(): boolean {
  'inline';
  return writer.ackedId !== writer.lastId;
}

/** `publishReliably` leaves its bookkeeping to the keep-alive tick, which sees that the id has moved. */
export function tickWriter(): void {
  'inline';
  if (writer.tickId !== writer.lastId) writer.quietTicks = writer.unackedTicks = 0;
  writer.tickId = writer.lastId;
  writer.quietTicks++;
  writer.unackedTicks = isUnacked() ? writer.unackedTicks + 1 : 0;
}

export function awaitedPubAck(): string {
  'inline';
  return String.fromCharCode(Packet.PubAck, 2, 1, writer.lastId);
}

export function markDelivered(alone: boolean): void {
  'inline';
  writer.ackedId = writer.lastId;
  onDelivered(alone);
}

/** MQTT puts the length first, so the pieces are measured, and then made again as the socket drains. */
export function publishInPieces(topic: string, pieces: Pieces): void {
  let length = 0;
  for (let index = 0, piece; (piece = pieces(index)) !== undefined; index++) {
    length += piece.length;
    piece = '';
  }
  write(encodePublishStart(topic, length, 0));
  writer.stream = { pieces, nextPiece: 0, owed: length, held: '' };
}

export function onDrained(): void {
  'resident';
  writer.unsent = 0;
  if (writer.blocked) resume();
}

function resume(): void {
  writer.blocked = false;
  try {
    if (writer.stream) continueStream(writer.stream);
  } catch (error) {
    disconnect(error);
  }
  onWritable();
}

function writePiece(stream: Stream, piece: string | undefined): void {
  if (piece === undefined || piece.length > stream.owed) throw 'an answer changed while it was sent';
  stream.owed -= piece.length;
  if (piece) write(piece);
}

function continueStream(stream: Stream): void {
  // No ping can be sent meanwhile, so progress stands in for an answer.
  link.silentTicks = writer.unackedTicks = 0;
  while (stream.owed && writer.unsent < 200) writePiece(stream, stream.pieces(stream.nextPiece++));
  if (stream.owed) return;
  writer.stream = undefined;
  if (stream.held) write(stream.held);
}
