/** Reads a TR50 request, and streams its reply. */
import { Limit } from '../../hal/boards/board.ts';
import { freeBlocks } from '../../hal/index.ts';
import { causeOf, noteRefusal } from '../health.ts';
import { createReader, finishJson, type JsonObject, readJson } from '../json/reader.ts';
import { foldRawJson, unfoldJson } from '../json/text.ts';
import { needBlocks } from '../limits.ts';
import { publishInPieces } from '../mqtt/writer.ts';
import type { Message } from '../plegma/inbox.ts';
import { outgoingTopic } from '../plegma/session.ts';
import { bucketMs } from './buckets.ts';
import { runCommand, Tr50Error, type Tr50Failure } from './commands.ts';
import { type Query, type Result, runQuery } from './query.ts';
import { formatTime } from './times.ts';

/** A reply is text, with the queries whose records go in between. */
type Part = string | Query;

const RECORDS_PER_PIECE = 4;

/** Measured on Espruino, beyond what is in use where each is applied. */
const enum Blocks {
  Reading = 60,
  /** Besides the reserve. It covers a publish that turns a flash page, and the shortest query. */
  Command = 180,
  /** A query that compares two versions of a bucket, while the end of the last one's answer waits in the socket. */
  Query = 360,
}

/** Of a result, when the heap is too fragmented to hold it in one piece. */
const RECORDS_PER_BLOCK = 0.8;

function failureJson(thrown: unknown): string {
  const failure = Array.isArray(thrown) ? (thrown as Tr50Failure) : [Tr50Error.NotNow, causeOf(thrown)];
  noteRefusal(failure[1]);
  return JSON.stringify({ success: false, errorCodes: [failure[0]], errorMessages: [failure[1]] });
}

function readRequest(message: Message): JsonObject {
  if (message.failure) throw message.failure;
  needBlocks(Blocks.Reading);
  const reader = createReader();
  readJson(reader, foldRawJson(message.rawText));
  message.rawText = '';
  return finishJson(reader);
}

/** Runs the commands in order. Each query sees what came before it. */
function runRequest(message: Message): Part[] {
  let request: JsonObject;
  try {
    request = readRequest(message);
  } catch (error) {
    return [failureJson([Tr50Error.Unreadable, causeOf(error)])];
  }
  const parts: Part[] = ['{'];
  Object.keys(request).forEach((id) => {
    if (id === 'auth') return;
    parts.push((parts.length > 1 ? ',"' : '"') + id + '":');
    try {
      needBlocks(Blocks.Command);
      const outcome = runCommand(request[id]);
      request[id] = 0;
      parts.push(outcome && (outcome as Query).open ? (outcome as Query) : JSON.stringify({ success: true, params: outcome }));
    } catch (error) {
      parts.push(failureJson(error));
    }
  });
  parts.push('}');
  return parts;
}

/** Piece number `step` of a query's reply, or undefined after the last. A split reply goes through the records twice. */
function queryPiece(query: Query, result: Result, step: number, mostRecords: number): string | undefined {
  const steps = Math.ceil(result.found / RECORDS_PER_PIECE) + 1;
  const round = Math.floor(step / steps);
  const rounds = query.splits ? 2 : 1;
  if (round >= rounds) return step > steps * rounds ? undefined : ']' + (result.found < mostRecords ? '' : ',"truncated":true') + '}}';
  if (step % steps === 0) return round ? '],"timestamps":[' : '{"success":true,"params":{"values":[';
  const first = ((step % steps) - 1) * RECORDS_PER_PIECE;
  let text = '';
  for (let index = first; index < Math.min(first + RECORDS_PER_PIECE, result.found); index++) {
    const value = formatFigure(result.figures[index]);
    const time = '"' + formatTime(result.starts[index] * bucketMs(query.series)) + '"';
    text += (index ? ',' : '') + (!query.splits ? '{"value":' + value + ',"ts":' + time + '}' : round ? time : value);
  }
  return text;
}

/** A sum can grow past what Espruino prints correctly. */
function formatFigure(figure: number): string {
  return Math.abs(figure) < 1e15 ? '' + figure : figure / 1e9 + 'e9';
}

export function answerTr50(message: Message): void {
  const parts = runRequest(message);
  // Where memory is short, an answer is truncated sooner.
  const room = ((freeBlocks(true) - Blocks.Query) * RECORDS_PER_BLOCK) | 0;
  const mostRecords = Math.max(RECORDS_PER_PIECE, Math.min(Limit.Tr50Records, room));
  let part = 0;
  let step = 0;
  // One result is in RAM at a time. With a single query, it lasts from measuring the reply to sending it.
  let result: Result | undefined;
  let resultPart = -1;
  publishInPieces(outgoingTopic(message.topicName), (index) => {
    if (!index) part = step = 0;
    const current = parts[part];
    if (typeof current !== 'object') {
      part++;
      return current && unfoldJson(current);
    }
    if (resultPart !== part) {
      result = undefined;
      result = runQuery(current, mostRecords);
      resultPart = part;
    }
    const piece = queryPiece(current, result!, step++, mostRecords);
    if (piece === undefined) {
      part++;
      step = 0;
    }
    return piece || '';
  });
}
