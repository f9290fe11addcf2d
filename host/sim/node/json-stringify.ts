import { REPEATED } from './json-parse.ts';
import { printNumber } from './numbers.ts';

const SHORT_ESCAPES: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\t': '\\t', '\b': '\\b', '\f': '\\f', '\r': '\\r' };

/** Every byte outside printable ASCII gets an escape of its own, which spoils UTF-8. */
function quote(text: string): string {
  const escape = (byte: string): string => SHORT_ESCAPES[byte] ?? `\\u${byte.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  return `"${text.replace(/[^ !#-[\]-~]/g, escape)}"`;
}

/** `JSON.stringify` as the boards have it, without indentation. Keys named `constructor` and `__proto__` are left out. */
export function stringifyJson(value: unknown): string | undefined {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number') return Number.isFinite(value) ? printNumber(value) : 'null';
  if (typeof value === 'boolean' || value === null) return String(value);
  if (typeof value !== 'object') return undefined;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Array.from(value as unknown[], (element) => stringifyJson(element) ?? 'null').join(',')}]`;
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return stringifyJson(value.toJSON());
  const members = [];
  for (const name of Object.getOwnPropertyNames(value)) {
    const [key, repeated] = name.split(REPEATED);
    if (!repeated && !Object.prototype.propertyIsEnumerable.call(value, name)) continue;
    const member = (value as Record<string, unknown>)[name];
    const text = key === 'constructor' || key === '__proto__' ? undefined : stringifyJson(member);
    if (text !== undefined) members.push(`${quote(key)}:${text}`);
  }
  return `{${members.join(',')}}`;
}
