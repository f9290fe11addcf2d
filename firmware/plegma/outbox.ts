/** Answers: they wait their turn, and go out in an envelope. */
import { after } from '../../hal/index.ts';
import { noteFault, noteRefusal } from '../health.ts';
import type { JsonObject } from '../json/reader.ts';
import { unfoldJson } from '../json/text.ts';
import { enforce, needBlocks } from '../limits.ts';
import { canPublish, publish, publishInPieces, writer } from '../mqtt/writer.ts';
import { Flags } from './envelope.ts';
import { Kind, serve } from './handlers.ts';
import { type Message, releaseMessage } from './inbox.ts';
import { outgoingTopic } from './session.ts';

const MOST_WAITING = 8;
/** With those of the read under way, enough to answer the first. */
const ANSWER_BLOCKS = 90;
/** Stands for the end of a list, as no element can. */
const LIST_END = ']';
const ENVELOPE_END = '"}';

const waiting: Message[] = [];

export function queueRequest(message: Message): void {
  const done = message.kind <= Kind.PortStates || (message.failure && message.kind !== Kind.Tr50);
  if (done && message.replyId === undefined) return releaseMessage(message);
  try {
    enforce(waiting.length + 1, MOST_WAITING, 'requests are waiting');
    if (waiting.length) needBlocks(ANSWER_BLOCKS);
  } catch (error) {
    noteRefusal(error);
    return releaseMessage(message);
  }
  waiting.push(message);
  // The calls that led here, and the bytes that they hold, take over a hundred blocks. Espruino runs the timer before it reads again.
  after(0, serveRequests);
}

export function isAnswering(): boolean {
  'inline';
  return !!(waiting.length || writer.stream);
}

/** A request waits that may change what later messages mean. */
export function isChangeWaiting(): boolean {
  return waiting.some((message) => message.kind === Kind.ThingsSet || message.kind >= Kind.Unpaired);
}

export function serveRequests(): void {
  while (waiting.length && canPublish()) {
    const message = waiting.shift()!;
    try {
      serve(message);
    } catch (error) {
      noteFault(error);
    }
    releaseMessage(message);
  }
}

export function abandonRequests(): void {
  while (waiting.length) releaseMessage(waiting.shift()!);
}

function envelopeStart(flags: Flags, syncId: number): string {
  return '{"Flags":' + flags + ',"SyncId":' + syncId + ',"Payload":"';
}

/** Folded JSON as it stands inside Payload. Step by step, so that there are never more than two copies. */
function embed(json: string): string {
  json = unfoldJson(json);
  json = JSON.stringify(json);
  return json.slice(1, -1);
}

export function sendMessage(name: string, flags: Flags, syncId: number, body: JsonObject): void {
  body.SeqNo = 0;
  publish(outgoingTopic(name), envelopeStart(flags, syncId) + embed(JSON.stringify(body)) + ENVELOPE_END, 0);
}

export function respond(request: Message, name: string, body: JsonObject): void {
  'inline';
  sendMessage(name, Flags.Response, request.replyId!, body);
}

export function respondGenerically(request: Message): void {
  if (request.replyId === undefined) return;
  const failure = request.failure || request.itemFailure;
  respond(request, 'genericrsp', { IsSuccess: !failure, StatusCode: failure ? 400 : 200, Message: failure || '' });
}

/** The last member of `body` is an empty list. `elementAt` gives its elements as JSON, or '' for none at that index, and then undefined. */
export function respondWithList(request: Message, name: string, body: JsonObject, elementAt: (index: number) => string | undefined): void {
  const start = envelopeStart(Flags.Response, request.replyId!) + embed(JSON.stringify(body).slice(0, -2));
  let comma = '';
  let ended = false;
  publishInPieces(outgoingTopic(name), (index) => {
    if (!index) {
      comma = '';
      ended = false;
      return start;
    }
    if (ended) return undefined;
    let element = embed(elementAt(index - 1) ?? LIST_END);
    ended = element === LIST_END;
    if (ended) return '],\\"SeqNo\\":0}' + ENVELOPE_END;
    if (!element) return '';
    element = comma + element;
    comma = ',';
    return element;
  });
}
