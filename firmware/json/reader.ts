/**
 * Reads a JSON object that arrives in pieces. The elements of one list are handed over as they complete, so only
 * one of them is in RAM at a time. Only brackets are looked at one by one; the rest is left to native calls.
 * Espruino's JSON.parse accepts much that is not JSON, so its result counts only if it gives the same text back.
 */
import { Limit } from '../../hal/boards/board.ts';
import { enforce, maxThingBytes, needBlocks } from '../limits.ts';
import { isJsonNumber } from './number.ts';
import { foldEscapes, NUMBER_MARK, wholeLength } from './text.ts';

export const MALFORMED = 'malformed JSON';

export type JsonObject = Record<string, unknown>;

/** @mangle */
export interface Reader {
  /** The name, in quotes, of the top-level list whose elements go to `onElement`. */
  listName?: string;
  onElement?(element: unknown): void;
  /** An escape that the last piece cut short. */
  openEscape: string;
  /** What has come since the last bracket, or comma of the list. */
  openText: string;
  /** The element, or the object around the list, up to there. */
  collected: string;
  /** A string in it holds a bracket, so it may be nested more deeply for a lenient parser than it seems. */
  hidesBrackets?: boolean;
  depth: number;
  /** While inside the list: the object's text up to it. */
  beforeList?: string;
  listStarted?: boolean;
}

export function createReader(listName?: string, onElement?: (element: unknown) => void): Reader {
  return { listName: listName && '"' + listName + '"', onElement, openEscape: '', openText: '', collected: '', depth: 0 };
}

/** `piece` has been through `foldRawJson` or `unquoteJson`. Throws the reason if the document is refused. */
export function readJson(reader: Reader, piece: string): void {
  // trim() takes these two for white space, and JSON does not.
  if (/[\v\f]/.test(piece)) throw MALFORMED;
  // Text without brackets is copied twice while it is searched.
  if (reader.openText.length + reader.collected.length > 400) needBlocks(reader.openText.length / 5 + reader.collected.length / 10);
  piece = reader.openEscape + piece;
  if (piece.includes('\\')) {
    const whole = wholeLength(piece);
    reader.openEscape = piece.substr(whole);
    piece = foldEscapes(piece.substr(0, whole));
  }
  piece = reader.openText + piece;
  reader.openText = '';
  for (let from = 0; ; ) {
    const betweenElements = reader.beforeList && reader.depth === 2;
    const marks = betweenElements ? /[{}\[\],]/g : /[{}\[\]]/g;
    marks.lastIndex = from;
    const found = marks.exec(piece);
    if (!found) break;
    const mark = found[0];
    let before = piece.substr(0, found.index);
    if (before && endsInString(before)) {
      reader.hidesBrackets = true;
      from = piece.indexOf('"', found.index) + 1;
      if (from) continue;
      break;
    }
    piece = piece.substr(found.index + 1);
    from = 0;
    reader.collected += before;
    // Parsing needs the room.
    before = '';
    if (betweenElements && mark !== '{' && mark !== '[') {
      if (reader.listStarted || mark === ',' || reader.collected.trim()) reader.onElement!(parseCollected(reader));
      reader.listStarted = true;
      if (mark === ',') continue;
      reader.collected = reader.beforeList!;
      reader.beforeList = reader.listName = undefined;
    }
    takeBracket(reader, mark);
  }
  // A long run of white space must not pile up.
  if (piece.length > 100 && !piece.slice(-2).trim() && !endsInString(piece)) piece = piece.trim() + ' ';
  reader.openText = piece;
  checkSize(piece.length);
}

/** The object, with the streamed list left empty. */
export function finishJson(reader: Reader): JsonObject {
  if (reader.depth || reader.openEscape || reader.openText.trim() || reader.collected.trim()[0] !== '{') throw 'not a whole JSON object';
  return parseCollected(reader) as JsonObject;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** All escapes are folded, so counting quotes is enough. */
function endsInString(text: string): number {
  'inline';
  return (text.length - text.replace(/"/g, '').length) & 1;
}

function checkSize(length: number): void {
  enforce(length, maxThingBytes(), 'bytes in one Thing or other item');
}

function compactScalar(token: string): string {
  token = token.trim();
  if (!token || token === 'true' || token === 'false' || token === 'null' || token === '' + (parseInt(token) % 1e14 || 0)) return token;
  if (!isJsonNumber(token)) throw MALFORMED;
  return token.length < 16 && '' + parseFloat(token) === token ? token : '"' + NUMBER_MARK + token + '"';
}

function takeBracket(reader: Reader, bracket: string): void {
  const opens = bracket === '{' || bracket === '[';
  const startsList = bracket === '[' && reader.depth === 1 && reader.listName && reader.collected.trim().slice(0, -1).trim().endsWith(reader.listName);
  reader.collected += bracket;
  reader.depth += opens ? 1 : -1;
  if (reader.depth > Limit.Nesting) throw 'nesting too deep: the limit is ' + Limit.Nesting;
  if (reader.depth < 0) throw MALFORMED;
  // White space does not count towards the limit.
  if (reader.collected.length > maxThingBytes()) checkSize((reader.collected = compact(reader.collected)).length);
  if (!startsList) return;
  reader.beforeList = reader.collected;
  reader.collected = '';
}

/** Checks each scalar and key, and writes them as JSON.stringify would. */
function compact(text: string): string {
  let result = '';
  for (let at = 0, string = ''; at < text.length; ) {
    const start = (text.indexOf('"', at) + 1 || text.length + 1) - 1;
    const between = text.substring(at, start).replace(/[^{}\[\],:]+/g, compactScalar);
    if (between[0] === ':' && string === '"__proto__"') throw 'the key __proto__ is not allowed';
    // Espruino's JSON.stringify leaves this key out, unless it is disguised.
    if (between[0] === ':' && string === '"constructor"') result = result.slice(0, -12) + '`0063onstructor"';
    at = text.indexOf('"', start + 1) + 1 || text.length;
    string = text.substr(start, Math.min(at - start, 14));
    result += between;
    result += text.substring(start, at);
  }
  return result;
}

export function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Espruino multiplies by ten once for each unit of an exponent, so a long one would hang the board. */
export function mayHoldLongExponent(text: string): boolean {
  'inline';
  return /[\d.][eE][-+\d]\d\d\d\d\d/.test(text);
}

function parseCollected(reader: Reader): unknown {
  let text = reader.collected;
  let careful = reader.hidesBrackets || text.length > maxThingBytes() || mayHoldLongExponent(text) || text.lastIndexOf('__proto__') >= 0;
  reader.collected = '';
  reader.hidesBrackets = false;
  // Small items fit in the reserve.
  if (text.length > 200) {
    const valueBlocks = text.length / 12 + 2.2 * (text.length - text.replace(/[,{\[]/g, '').length);
    // The quick way holds the text twice beside the values, and the careful way once.
    careful = needBlocks(Math.max(valueBlocks, text.length / 6)) < text.length / 8 || careful;
  }
  let value = careful ? undefined : tryParse(text);
  if (value !== undefined && JSON.stringify(value) === text) return value;
  value = undefined;
  needBlocks(0);
  text = compact(text);
  const length = text.length;
  checkSize(length);
  value = tryParse(text);
  // The comparison below needs the room.
  text = '';
  // Whatever JSON.parse overlooked, such as a trailing comma, is missing from its result.
  if (value === undefined || JSON.stringify(value).length !== length) throw MALFORMED;
  return value;
}
