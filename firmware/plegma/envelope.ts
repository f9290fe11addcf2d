/**
 * Finds Flags, SyncId and the bounds of Payload in an envelope, fragment by fragment, and checks that it is JSON.
 * It fills one reused record and keeps none of the message. Strings are crossed by native searches, so only
 * the few characters between them are walked.
 */
import { Limit } from '../../hal/boards/board.ts';
import { isJsonNumber } from '../json/number.ts';

export const enum Flags {
  None = 0,
  Request = 1,
  Response = 2,
}

/** What may come next. */
const enum Expect {
  Envelope,
  Value,
  ValueOrClose,
  Name,
  NameOrClose,
  Colon,
  CommaOrClose,
  /** White space only: the envelope is complete. */
  Nothing,
  Broken,
}

const enum Member {
  Other,
  Flags,
  SyncId,
  Payload,
}

const SCALAR_LENGTH = 32;
const WHITE_SPACE = ' \t\r\n';

/** @mangle */
export interface Envelope {
  envelopeFlags: number;
  syncId: number;
  /** The part of the last fragment that is inside Payload's quotes. Equal if there is none. */
  payloadStart: number;
  payloadEnd: number;
  expect: Expect;
  /** A 1, then a bit for each open bracket: set for a list. */
  brackets: number;
  /** The top-level member whose value comes next. */
  member: Member;
  /** A bit for each `Member` that has been named. */
  named: number;
  inString: boolean;
  /** -1 after a backslash, or the number of hex digits still due. */
  escape: number;
  /** The name or scalar under way, cut off after a few characters. */
  word: string;
}

export const envelope: Envelope = {
  envelopeFlags: 0, syncId: 0, payloadStart: 0, payloadEnd: 0, expect: 0, brackets: 0, member: 0, named: 0, inString: false, escape: 0, word: '',
};

export function startEnvelope(): void {
  envelope.envelopeFlags = envelope.syncId = envelope.expect = envelope.member = envelope.named = envelope.escape = 0;
  envelope.brackets = 1;
  envelope.inString = false;
  envelope.word = '';
}

export function isEnvelopeWhole(): boolean {
  'inline';
  return envelope.expect === Expect.Nothing && !!(envelope.named & (1 << Member.Payload));
}

export function scanEnvelope(fragment: string): void {
  envelope.payloadStart = envelope.payloadEnd = 0;
  for (let at = 0; at < fragment.length && envelope.expect !== Expect.Broken; ) {
    if (envelope.inString) at = scanString(fragment, at);
    else if (envelope.word || !WHITE_SPACE.includes(fragment[at])) scanCharacter(fragment[at++]);
    else {
      const other = /[^ \t\r\n]/g;
      other.lastIndex = at;
      const found = other.exec(fragment);
      at = found ? found.index : fragment.length;
    }
  }
}

/** Returns the position after the closing quote, or the fragment's length. */
function scanString(fragment: string, at: number): number {
  const start = at;
  // The closing quote, an escape other than the common \", a control character, or a backslash at the very end.
  // eslint-disable-next-line no-control-regex
  const stop = /[^\\]"|\\[^"]|[\x00-\x1f]|\\$/g;
  for (; at < fragment.length; at++) {
    const character = fragment[at];
    if (envelope.escape) {
      const allowed = envelope.escape < 0 ? '"\\/bfnrtu' : '0123456789abcdefABCDEF';
      if (!allowed.includes(character)) envelope.expect = Expect.Broken;
      envelope.escape = envelope.escape > 0 ? envelope.escape - 1 : character === 'u' ? 4 : 0;
    } else if (character === '"') break;
    else if (character === '\\') envelope.escape = -1;
    else if (character.charCodeAt(0) < 32) envelope.expect = Expect.Broken;
    else {
      stop.lastIndex = at;
      const found = stop.exec(fragment);
      // Move to just before the stop. The closing quote is the match's second character, and the others its first.
      if (!found) at = fragment.length - 1;
      else at = found[0][1] === '"' && found[0].charCodeAt(0) >= 32 ? found.index : found.index - 1;
    }
  }
  const isName = envelope.expect === Expect.Colon;
  if (isName) envelope.word += fragment.substr(start, Math.min(at - start, 43 - envelope.word.length));
  else if (envelope.member === Member.Payload) {
    envelope.payloadStart = start;
    envelope.payloadEnd = at;
  }
  if (at === fragment.length) return at;
  envelope.inString = false;
  if (isName && envelope.brackets === 2) nameMember();
  else envelope.member = Member.Other;
  envelope.word = '';
  return at + 1;
}

function nameMember(): void {
  const name = envelope.word.replace(/\\u00([4-7].)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  envelope.member = ['Flags', 'SyncId', 'Payload'].indexOf(name) + 1;
  // Parsers disagree on which of two members with one name counts.
  if (envelope.member && envelope.named & (1 << envelope.member)) envelope.expect = Expect.Broken;
  envelope.named |= 1 << envelope.member;
}

function scanCharacter(character: string): void {
  const mark = ('{[}]:,"' + WHITE_SPACE).indexOf(character);
  let expect = envelope.expect;
  const wantsValue = expect === Expect.Value || expect === Expect.ValueOrClose;
  if (mark < 0) {
    envelope.word += character;
    if (!wantsValue || envelope.word.length > SCALAR_LENGTH) envelope.expect = Expect.Broken;
    return;
  }
  if (envelope.word) {
    envelope.expect = takeScalar() ? Expect.CommaOrClose : Expect.Broken;
    return scanCharacter(character);
  }
  const inList = envelope.brackets & 1;
  if (mark > 6) return;
  if (mark < 2) {
    const allowed = (wantsValue || (expect === Expect.Envelope && !mark)) && !envelope.member && envelope.brackets < 1 << Limit.Nesting;
    envelope.brackets = envelope.brackets * 2 + mark;
    expect = !allowed ? Expect.Broken : mark ? Expect.ValueOrClose : Expect.NameOrClose;
  } else if (mark < 4) {
    const allowed = mark - 2 === inList && (expect === Expect.CommaOrClose || expect === (inList ? Expect.ValueOrClose : Expect.NameOrClose));
    envelope.brackets >>= 1;
    expect = !allowed ? Expect.Broken : envelope.brackets > 1 ? Expect.CommaOrClose : Expect.Nothing;
  } else if (character === ':') expect = expect === Expect.Colon ? Expect.Value : Expect.Broken;
  else if (character === ',') expect = expect !== Expect.CommaOrClose ? Expect.Broken : inList ? Expect.Value : Expect.Name;
  else {
    envelope.inString = true;
    if (expect === Expect.Name || expect === Expect.NameOrClose) expect = Expect.Colon;
    else expect = wantsValue && (!envelope.member || envelope.member === Member.Payload) ? Expect.CommaOrClose : Expect.Broken;
  }
  envelope.expect = expect;
}

/** Flags and SyncId must be whole numbers or null, and Payload a string. */
function takeScalar(): boolean {
  const word = envelope.word;
  const member = envelope.member;
  envelope.word = '';
  envelope.member = Member.Other;
  if (word === 'null') return member !== Member.Payload;
  if (!member) return word === 'true' || word === 'false' || isJsonNumber(word);
  const number = isJsonNumber(word) ? parseFloat(word) : NaN;
  if (member === Member.Payload || number !== Math.round(number) || Math.abs(number) >= 1e15) return false;
  if (member === Member.Flags) envelope.envelopeFlags = number;
  else envelope.syncId = number;
  return true;
}
