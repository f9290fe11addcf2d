/** Takes in one message at a time, in fragments. Nothing in it is acted on until all of it has arrived and been found sound. */
import { causeOf, noteRefusal } from '../health.ts';
import { createReader, finishJson, type JsonObject, MALFORMED, type Reader, readJson } from '../json/reader.ts';
import { foldAnything, unquoteJson, wholeLength } from '../json/text.ts';
import { enforce, maxMessageBytes, maxThingBytes, needBlocks } from '../limits.ts';
import type { KeySet } from '../things/gate.ts';
import { endStaging, type Staging } from '../things/staging.ts';
import { forgetShape } from './command-shape.ts';
import { envelope, Flags, isEnvelopeWhole, scanEnvelope, startEnvelope } from './envelope.ts';
import { actAtOnce, Kind, kindOf, listNameOf, takeElement } from './handlers.ts';
import { isChangeWaiting, queueRequest, serveRequests } from './outbox.ts';
import { incomingPrefix, isAwaited } from './session.ts';
import type { PortUpdate } from './states.ts';

/** @mangle */
export interface Message {
  /** The topic's last level or, for TR50, all that follows the node's prefix. */
  topicName: string;
  kind: Kind;
  reader?: Reader;
  /** TR50: the whole text. Otherwise: the end of the last fragment, if it could not be decoded yet. */
  rawText: string;
  body?: JsonObject;
  /** Set if the sender wants an answer. */
  replyId?: number;
  /** Why the message is refused. */
  failure?: string;
  /** Why the first of its refused items was refused. */
  itemFailure?: string;
  /** What is kept of the elements of the message's list. */
  staging?: Staging;
  updates?: PortUpdate[];
  keySet?: KeySet;
  unknownBytes?: number;
}

const PIECE_BYTES = 180;
/** A small message needs no more than any set of Things leaves, so that a Thing can always be deleted. */
const SMALL_BYTES = 400;

/** Measured on Espruino. They are asked for at each step, since an answer or events may have taken the room meanwhile. */
const enum Blocks {
  LargeMessage = 150,
  Piece = 50,
  Acting = 90,
  /** With less, not even a refusal could be sent, and the connection is given up. */
  Refusing = 50,
}

/** Undefined also while a message is being ignored. */
let incoming: Message | undefined;

/** The elements that the last piece completed. */
let elements: unknown[] = [];

function keepElement(element: unknown): void {
  elements.push(element);
}

export function onMessageStart(topic: string, size: number, retained: boolean): void {
  forgetShape();
  // A change that came earlier in this read goes first. Other requests wait until the read has given its blocks back.
  if (isChangeWaiting()) {
    needBlocks(Blocks.Refusing);
    serveRequests();
  }
  const prefix = incomingPrefix();
  const ending = topic.substr(prefix.length);
  const isTr50 = ending === 'tr50' || ending.startsWith('tr50/');
  const topicName = isTr50 ? ending : foldAnything(ending.substr(ending.lastIndexOf('/') + 1));
  const kind = isTr50 ? Kind.Tr50 : kindOf(topicName);
  if (!topic.startsWith(prefix)) return noteRefusal('topic is too long or not for this node');
  // Retained commands are stale, and an empty message only clears a retained one.
  if ((retained && kind !== Kind.ActivePortKeys) || (!size && kind === Kind.ActivePortKeys)) return;
  const message: Message = (incoming = { topicName, kind, rawText: '' });
  try {
    enforce(size, isTr50 ? maxThingBytes() : maxMessageBytes(), 'bytes in one message');
    if (size > SMALL_BYTES) needBlocks(Blocks.LargeMessage);
    if (kind === Kind.Unknown) throw 'unknown message ' + topicName;
    if (!isTr50) message.reader = createReader(listNameOf(kind), keepElement);
  } catch (error) {
    fail(message, error);
  }
  startEnvelope();
}

/** The rest of a refused message is still scanned, for the SyncId to answer to. */
export function fail(message: Message, cause: unknown): void {
  message.failure = message.failure || causeOf(cause);
  message.reader = message.body = message.updates = undefined;
  elements = [];
}

export function onMessageData(fragment: string): void {
  const message = incoming;
  if (!message) return;
  if (message.kind === Kind.Tr50) {
    if (!message.failure) message.rawText += fragment;
    return;
  }
  scanEnvelope(fragment);
  // In small steps, since each holds several copies of its text.
  for (let at = envelope.payloadStart; at < envelope.payloadEnd && message.reader; at += PIECE_BYTES) {
    try {
      needBlocks(Blocks.Piece);
      readPiece(message, fragment.substring(at, Math.min(at + PIECE_BYTES, envelope.payloadEnd)));
      // Only now, when the reader's calls have given their blocks back.
      while (elements.length) takeElement(message, elements.shift());
    } catch (error) {
      fail(message, typeof error === 'string' ? error : MALFORMED);
    }
  }
}

function readPiece(message: Message, piece: string): void {
  piece = message.rawText + piece;
  const whole = wholeLength(piece);
  message.rawText = piece.substr(whole);
  piece = unquoteJson(piece.substr(0, whole));
  readJson(message.reader!, piece);
}

export function onMessageEnd(): void {
  const message = incoming;
  incoming = undefined;
  if (!message) return;
  if (message.kind !== Kind.Tr50) {
    if (envelope.envelopeFlags === Flags.Request) message.replyId = envelope.syncId;
    try {
      finishMessage(message);
    } catch (error) {
      fail(message, error);
    }
    if (message.failure) noteRefusal(message.failure);
  }
  queueRequest(message);
}

function finishMessage(message: Message): void {
  if (!isEnvelopeWhole() || envelope.envelopeFlags >>> 0 > Flags.Response) throw 'malformed envelope';
  if (!message.reader) return;
  if (message.rawText) throw MALFORMED;
  needBlocks(Blocks.Acting);
  message.body = finishJson(message.reader);
  message.reader = undefined;
  const listName = listNameOf(message.kind);
  if (listName && !Array.isArray(message.body[listName] ?? [])) throw listName + ' is not a list';
  if (envelope.envelopeFlags !== Flags.Response || isAwaited(message.kind === Kind.PortStates ? envelope.syncId : NaN)) actAtOnce(message);
}

export function abandonMessage(): void {
  if (incoming) releaseMessage(incoming);
  incoming = undefined;
}

export function releaseMessage(message: Message): void {
  if (!message.staging) return;
  message.staging = undefined;
  endStaging();
}
