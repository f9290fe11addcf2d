/**
 * Folded text. Espruino's JSON functions corrupt everything outside ASCII, so the firmware never lets them see it.
 * A character that is not plain printable ASCII, or is a quote, a backslash or a backtick, is held as a backtick and
 * the four hex digits of its UTF-16 code unit. Folded text needs no escaping inside JSON, and unfolds to `\uXXXX`.
 */

/** Starts a string that stands for a JSON number which Espruino would not print as it was written. */
export const NUMBER_MARK = '`n';

const QUOTE_LENGTH = 60;

function foldUnit(code: number): string {
  const plain = code >= 32 && code < 127 && code !== 34 && code !== 92 && code !== 96;
  return plain ? String.fromCharCode(code) : '`' + (0x10000 + code).toString(16).substr(1);
}

function foldUtf8(bytes: string): string {
  let folded = '';
  for (let at = 0; at < bytes.length; ) {
    let code = bytes.charCodeAt(at++);
    if (code >= 0x80) {
      const following = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
      let valid = code >= 0xc2 && code <= 0xf4;
      code &= 0x3f >> following;
      for (let count = following; count; count--) {
        const next = bytes.charCodeAt(at++);
        valid = valid && next >> 6 === 2;
        code = (code << 6) | (next & 0x3f);
      }
      if (!valid || code > 0x10ffff || code >> 11 === 0x1b || code < [0, 0, 0x800, 0x10000][following]) throw 'text is not UTF-8';
    }
    folded += code > 0xffff ? foldUnit(0xd7c0 + (code >> 10)) + foldUnit(0xdc00 + (code & 0x3ff)) : foldUnit(code);
  }
  return folded;
}

/** Folds UTF-8 bytes and backticks, but leaves quotes, escapes and control characters for the JSON reader. */
export function foldRawJson(bytes: string): string {
  // eslint-disable-next-line no-control-regex
  return bytes.replace(/[^\x00-_a-~]+/g, foldUtf8);
}

/** Folds UTF-8 text that is not JSON. */
export function foldText(bytes: string): string {
  return bytes.replace(/[^ !#-\[\]-_a-~]+/g, foldUtf8);
}

/** Never throws: what is not ASCII becomes a question mark. */
export function foldAnything(value: unknown): string {
  return foldText(('' + value).substr(0, QUOTE_LENGTH * 2).replace(/[^ -~]/g, '?'));
}

function unitOfEscape(escape: string): number {
  if (/^\\u[\da-f][\da-f][\da-f][\da-f]/i.test(escape) && escape[1] === 'u') return parseInt(escape.substr(2), 16);
  const simple = '"\\/bfnrt'.indexOf(escape[1]);
  if (simple < 0) throw 'bad escape in JSON';
  return '"\\/\b\f\n\r\t'.charCodeAt(simple);
}

/** Folds the escapes inside a JSON document's strings. */
export function foldEscapes(json: string): string {
  return json.replace(/\\u....|\\\s|\\./g, (escape) => foldUnit(unitOfEscape(escape)));
}

/** Decodes a piece of a JSON string that itself holds JSON, as an envelope's Payload does. */
export function unquoteJson(piece: string): string {
  let folded = foldRawJson(piece);
  if (folded.includes('\\u')) {
    folded = folded.replace(/\\u....|\\\\/g, (escape) => {
      const code = unitOfEscape(escape);
      return code < 127 && code !== 96 ? escape : foldUnit(code);
    });
  }
  return JSON.parse('"' + folded + '"');
}

/** How much of a fragment can be decoded now: it must not be cut inside an escape or a UTF-8 sequence. */
export function wholeLength(fragment: string): number {
  const length = fragment.length;
  for (let back = 1; back <= 5 && back <= length; back++) {
    const at = length - back;
    const code = fragment.charCodeAt(at);
    if (code >= 0xc0 && back < 4) return back < (code >= 0xf0 ? 4 : code >= 0xe0 ? 3 : 2) ? at : length;
    if (code === 92) {
      let first = at;
      while (first && fragment[first - 1] === '\\') first--;
      const startsEscape = (at - first) % 2 === 0;
      return startsEscape && (back === 1 || fragment[at + 1] === 'u') ? at : length;
    }
  }
  return length;
}

/** Turns folded JSON into ASCII JSON. */
export function unfoldJson(json: string): string {
  if (!json.includes('`')) return json;
  if (json.includes(NUMBER_MARK)) json = json.replace(/"`n([^"]*)"/g, '$1');
  return json.replace(/`/g, '\\u');
}

/** Turns folded text into UTF-8 bytes. */
export function unfoldText(folded: string): string {
  let high = 0;
  return folded.replace(/`..../g, (mark) => {
    let code = parseInt(mark.substr(1), 16);
    if (code >> 10 === 0x36) {
      high = code;
      return '';
    }
    if (code >> 10 === 0x37) code = ((high - 0xd7c0) << 10) | (code & 0x3ff);
    let following = code > 0xffff ? 3 : code > 0x7ff ? 2 : code > 0x7f ? 1 : 0;
    let bytes = String.fromCharCode([0, 0xc0, 0xe0, 0xf0][following] | (code >> (6 * following)));
    while (following--) bytes += String.fromCharCode(0x80 | ((code >> (6 * following)) & 0x3f));
    return bytes;
  });
}

/** A JSON scalar as text. Null, and a missing value, are empty. */
export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'object') throw 'expected text, not a list or object';
  const text = '' + value;
  return text.startsWith(NUMBER_MARK) ? text.substr(NUMBER_MARK.length) : text;
}

/** A sender's value, short enough to name in a refusal. */
export function quote(value: unknown): string {
  const text = typeof value === 'object' ? '' : textOf(value);
  return "'" + (text.length > QUOTE_LENGTH ? text.substr(0, QUOTE_LENGTH).replace(/`\w*$/, '') + '...' : text) + "'";
}
