/** Short names for the members of the firmware's own objects. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT, readSources } from '../package-root.ts';

const MARK = 'member$';
const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ$_'];

/**
 * For esbuild's `mangleCache`: marks the members of each interface whose comment ends in `@mangle`. They are marked
 * wherever they stand, so a key of the same name that leaves the firmware must be written in quotes.
 */
export function markedMembers(except: Set<string>): Record<string, string> {
  const bodies = [...readSources(['firmware', 'hal']).matchAll(/@mangle \*\/\s+(?:export )?interface \w+ \{(.*?)^\}/gms)].map((match) => match[1]);
  const names = [...bodies.join('\n').matchAll(/^ {2}(\w+)\??[:(]/gm)].map((match) => match[1]);
  const espruinos = [...readFileSync(join(PACKAGE_ROOT, 'hal', 'espruino', 'globals.d.ts'), 'utf8').matchAll(/[{;] (\w+)\??:/g)].map((match) => match[1]);
  return Object.fromEntries(names.filter((name) => !except.has(name) && !espruinos.includes(name)).map((name) => [name, MARK + name]));
}

export function shortenMembers(code: string): string {
  const marked = /(?<![\w$])member\$\w+/g;
  const counts = new Map<string, number>();
  for (const [name] of code.matchAll(marked)) counts.set(name, (counts.get(name) ?? 0) + 1);
  const names = [...counts.keys()].sort((first, second) => counts.get(second)! - counts.get(first)!);
  const pool = [...LETTERS, ...[...'ABC'].flatMap((first) => LETTERS.map((second) => first + second))];
  return code.replace(marked, (name) => pool[names.indexOf(name)]);
}
