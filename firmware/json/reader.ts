/**
 * Reads a JSON object that arrives in pieces. The elements of one list are handed over as they complete, so only
 * one of them is in RAM at a time. Espruino's JSON.parse accepts much that is not JSON and has no depth check, so it
 * only sees text whose every token has been checked here.
 */
import { Limit } from '../../hal/boards/board.ts';
import { enforce, maxThingBytes, needBlocks } from '../limits.ts';
import { isJsonNumber } from './number.ts';
import { foldEscapes, NUMBER_MARK, wholeLength } from './text.ts';

export type JsonObject = Record<string, unknown>;

/** @mangle */
export interface Reader {
  /** The name, in quotes, of the top-level list whose elements go to `onElement`. */
  listName?: string;
  onElement?(element: unknown): void;
  /** An escape that the last piece cut short. */
  openEscape: string;
  /** A string or scalar that the last piece cut short. */
  openToken: string;
  /** The compact text of the element, or of the object around the list, read so far. */
  compact: string;
  tokens: number;
  depth: number;
  lastString?: string;
  /** While inside the list: the object's text up to it. */
  beforeList?: string;
  listStarted?: boolean;
}

export function createReader(listName?: string, onElement?: (element: unknown) => void): Reader {
  return { listName: listName && '"' + listName + '"', onElement, openEscape: '', openToken: '', compact: '', tokens: 0, depth: 0 };
}

/** `piece` has been through `foldRawJson` or `unquoteJson`. Throws the reason if the document is refused. */
export function readJson(reader: Reader, piece: string): void {
  piece = reader.openEscape + piece;
  const whole = wholeLength(piece);
  reader.openEscape = piece.substr(whole);
  piece = reader.openToken + foldEscapes(piece.substr(0, whole));
  const punctuation = /["{}\[\],]/g;
  let at = 0;
  for (let found; (found = punctuation.exec(piece)); ) {
    const start = found.index;
    const end = found[0] === '"' ? piece.indexOf('"', start + 1) + 1 : start + 1;
    if (!end) break;
    let between = piece.substring(at, start);
    if (between && between !== ':') between = between.replace(/[^:]+/g, compactScalar);
    if (between[0] === ':') checkName(reader);
    reader.compact += between;
    reader.tokens++;
    if (found[0] === '"') reader.compact += reader.lastString = piece.substring(start, end);
    else readPunctuation(reader, found[0]);
    punctuation.lastIndex = at = end;
  }
  reader.openToken = piece.substr(at);
  checkSize(reader.compact.length + reader.openToken.length);
}

/** The object, with the streamed list left empty. */
export function finishJson(reader: Reader): JsonObject {
  if (reader.depth || reader.openEscape || reader.openToken.trim() || reader.compact[0] !== '{') throw 'not a whole JSON object';
  return parseCompact(reader) as JsonObject;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function checkSize(length: number): void {
  enforce(length, maxThingBytes(), 'bytes in one Thing or other item');
}

function compactScalar(token: string): string {
  token = token.trim();
  if (!token || token === 'true' || token === 'false' || token === 'null') return token;
  if (!isJsonNumber(token)) throw 'malformed JSON';
  return token.length < 16 && '' + parseFloat(token) === token ? token : '"' + NUMBER_MARK + token + '"';
}

function checkName(reader: Reader): void {
  'resident';
  if (reader.lastString === '"__proto__"') throw 'the key __proto__ is not allowed';
  // Espruino's JSON.stringify leaves this key out, unless it is disguised.
  if (reader.lastString === '"constructor"') reader.compact = reader.compact.slice(0, -12) + '`0063onstructor"';
}

function readPunctuation(reader: Reader, mark: string): void {
  const opens = mark === '{' || mark === '[';
  if (reader.beforeList && reader.depth === 2 && !opens) {
    if (reader.compact || reader.listStarted || mark === ',') reader.onElement!(parseCompact(reader));
    reader.listStarted = true;
    if (mark === ',') return;
    reader.compact = reader.beforeList;
    reader.beforeList = reader.listName = undefined;
  }
  reader.compact += mark;
  if (opens) {
    if (++reader.depth > Limit.Nesting) throw 'nesting too deep: the limit is ' + Limit.Nesting;
    if (reader.depth === 2 && mark === '[' && reader.lastString === reader.listName) {
      reader.beforeList = reader.compact;
      reader.compact = '';
    }
  } else if (mark !== ',' && --reader.depth < 0) throw 'malformed JSON';
}

function parseCompact(reader: Reader): unknown {
  const length = reader.compact.length;
  checkSize(length);
  // The values, and then their text again for the comparison below. Small items fit in the reserve.
  if (length > 200) needBlocks(length / 6 + reader.tokens * 1.5);
  let value;
  try {
    value = JSON.parse(reader.compact);
  } catch {
    throw 'malformed JSON';
  }
  reader.compact = '';
  reader.tokens = 0;
  // Whatever JSON.parse overlooked, such as a trailing comma, is missing from its result.
  if (value === undefined || JSON.stringify(value).length !== length) throw 'malformed JSON';
  return value;
}
