import { readNumber } from './numbers.ts';
import type { Realm } from './realm.ts';

const SPACE = /(?:[\t-\r ]+|\/\/[^\n]*|\/\*[^]*?\*\/)*/y;
const STRING = /"[^"\\\n\0]*(?:\\[^][^"\\\n\0]*)*"|'[^'\\\n\0]*(?:\\[^][^'\\\n\0]*)*'/y;
const NUMBER = /0[xbo][\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d*)?/iy;
const WORD = /(?:true|false|null)(?![\w$])/y;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|x([\da-fA-F]{2})|([0-7]{1,3})|([^]))/g;
const CONTROLS: Record<string, string> = { n: '\n', b: '\b', f: '\f', r: '\r', t: '\t', v: '\v' };

/** Marks the hidden member that holds a repeated key's value, which `JSON.stringify` writes again. No byte string holds it. */
export const REPEATED = '\u0100';

/** Ends the parse without an exception, as `[-]` does. */
class NoValue extends Error {}

function unescape(literal: string): string {
  if (!literal.includes('\\')) return literal.slice(1, -1);
  // The common case, a string of JSON inside JSON, is left to Node.
  if (literal[0] === '"' && !/\\[^"\\]|[^ -\xff]/.test(literal)) return JSON.parse(literal) as string;
  return literal.slice(1, -1).replace(ESCAPE, (_, unicode?: string, hexadecimal?: string, octal?: string, other?: string) => {
    if (other === 'u' || other === 'x') throw new Error('Invalid escape sequence');
    if (other) return CONTROLS[other] ?? other;
    // Strings hold bytes, so only the low byte of a code point is kept.
    return String.fromCharCode((octal ? parseInt(octal, 8) : parseInt(unicode ?? hexadecimal ?? '', 16)) & 0xff);
  });
}

/**
 * `JSON.parse` as the boards have it. It reads with the JavaScript lexer, so it takes comments, single quotes,
 * hexadecimal and trailing commas, and it ignores whatever follows the value.
 */
export function parseJson(text: string, realm: Realm): unknown {
  let position = 0;

  function peek(): string | undefined {
    if (text[position] <= ' ' || text[position] === '/') position += take(SPACE, false)?.length ?? 0;
    return text[position];
  }

  function take(pattern: RegExp, advance = true): string | undefined {
    pattern.lastIndex = position;
    const token = pattern.exec(text)?.[0];
    if (token && advance) position += token.length;
    return token;
  }

  function fail(expected: string): never {
    throw new SyntaxError(`Expecting ${expected}, got ${peek() === undefined ? 'EOF' : `'${peek()}'`}`);
  }

  function expect(character: string): void {
    if (peek() !== character) fail(`'${character}'`);
    position++;
  }

  function elements(closing: string, element: () => void): void {
    position++;
    while (peek() !== closing) {
      element();
      if (peek() !== closing) expect(',');
    }
    position++;
  }

  function object(): object {
    const result = realm.object<Record<string, unknown>>({});
    const seen = new Set<string>();
    elements('}', () => {
      const key = unescape(take(STRING) ?? fail('string'));
      expect(':');
      const member = value();
      // The first of two equal keys wins. Plain assignment lets `__proto__` set the prototype, as it does on a board.
      if (!seen.has(key)) result[key] = member;
      else realm.define(result, `${key}${REPEATED}${position}`, member);
      seen.add(key);
    });
    return result;
  }

  function value(): unknown {
    const first = peek();
    if (first === '{') return object();
    if (first === '[') {
      const list = realm.array<unknown>([]);
      elements(']', () => list.push(value()));
      return list;
    }
    if (first === '"' || first === "'") return unescape(take(STRING) ?? fail('end of string'));
    if (first === '-') {
      position++;
      peek();
      const digits = take(NUMBER);
      if (!digits) throw new NoValue();
      return 0 - readNumber(digits)[0];
    }
    const digits = take(NUMBER);
    return digits ? readNumber(digits)[0] : JSON.parse(take(WORD) ?? fail('valid value'));
  }

  try {
    return value();
  } catch (error) {
    if (error instanceof NoValue) return undefined;
    throw error;
  }
}
