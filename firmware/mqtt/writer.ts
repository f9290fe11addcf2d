/** The sending half of the MQTT client. Espruino's socket queues without limit, so the limits are kept here. */
import { writeSocket } from '../../hal/index.ts';
import { maxBatchBytes } from '../limits.ts';
import { disconnect, link, Phase } from './client.ts';
import { encodeHeader, encodePublishStart, encodeUint16, Packet, PublishFlag } from './encode.ts';
import { onWritable } from './listener.ts';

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
  lastId: number;
  /** The id of the one PUBLISH that awaits its PUBACK, or empty. */
  unackedId: string;
  unackedTicks: number;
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

export const writer: Writer = { unsent: 0, quietTicks: 0, lastId: 0, unackedId: '', unackedTicks: 0, stream: undefined };

export function resetWriter(): void {
  writer.unsent = writer.quietTicks = 0;
  writer.unackedId = '';
  writer.stream = undefined;
}

function write(bytes: string): void {
  writer.quietTicks = 0;
  writer.unsent += bytes.length;
  writeSocket(bytes);
}

/** For the small packets that cannot wait for `canPublish`. */
export function send(packet: string): void {
  if (writer.stream) writer.stream.held += packet;
  else write(packet);
  const backlog = writer.stream ? writer.stream.held.length : writer.unsent - 4 * maxBatchBytes();
  if (backlog > STALLED_BYTES) disconnect('the broker is not reading');
}

export function canPublish(): boolean {
  return link.phase === Phase.Connected && !writer.stream && writer.unsent < maxBatchBytes();
}

export function publish(topic: string, payload: string, flags: number): void {
  write(encodePublishStart(topic, payload.length, flags) + payload);
}

/** One at a time: the next may follow once `onDelivered` has been called. `topicField` is from `encodeString`. */
export function publishReliably(topicField: string, payload: string): void {
  writer.lastId = (writer.lastId % 65535) + 1;
  writer.unackedId = encodeUint16(writer.lastId);
  writer.unackedTicks = 0;
  write(encodeHeader(Packet.Publish | PublishFlag.AtLeastOnce, topicField.length + 2 + payload.length) + topicField + writer.unackedId + payload);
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
  writer.unsent = 0;
  try {
    if (writer.stream) continueStream(writer.stream);
  } catch (error) {
    disconnect(error);
  }
  onWritable();
}

function continueStream(stream: Stream): void {
  // No ping can be sent meanwhile, so progress stands in for an answer.
  link.silentTicks = writer.unackedTicks = 0;
  while (stream.owed && writer.unsent < 400) {
    const piece = stream.pieces(stream.nextPiece++);
    if (piece === undefined || piece.length > stream.owed) throw 'an answer changed while it was sent';
    stream.owed -= piece.length;
    if (piece) write(piece);
  }
  if (stream.owed) return;
  writer.stream = undefined;
  if (stream.held) write(stream.held);
}
