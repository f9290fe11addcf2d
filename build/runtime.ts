/** From the firmware's TypeScript to the code file for one board. */
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { minify } from 'terser';
import type { Board } from '../hal/boards/index.ts';
import { BuildError } from './build-error.ts';
import { checkDialect, ESPRUINO_ESBUILD_OPTIONS } from './dialect/index.ts';
import { PACKAGE_ROOT, readSources, VERSION } from './package-root.ts';
import { aliasBuiltIns } from './passes/alias.ts';
import { flattenObjects, inlineConstants } from './passes/flatten.ts';
import { inlineCalls } from './passes/inline.ts';
import { type PagedCode, pageFunctions } from './passes/page.ts';
import { pruneFunctions } from './passes/prune.ts';
import { shortenNames } from './passes/rename.ts';
import { inlineSingleUses } from './passes/single-use.ts';
import { hasDirective, parseSource, topFunctions } from './passes/source.ts';
import { boardConstants } from './target.ts';

export interface Runtime extends PagedCode {
  /** The program before paging, as plain JavaScript. */
  plain: string;
}

export interface RuntimeOptions {
  /** Another program than the firmware, such as a test of one of its modules. */
  entry?: string;
  plugins?: Plugin[];
}

/** The members of interfaces whose comment says `@mangle`. They get short names everywhere, except where they are written in quotes. */
function mangledMembers(): string[] {
  const bodies = [...readSources(['firmware', 'hal']).matchAll(/@mangle \*\/\s+(?:export )?interface \w+ \{(.*?)^\}/gms)].map((match) => match[1]);
  return [...bodies.join('\n').matchAll(/^ {2}(\w+)\??[:(]/gm)].map((match) => match[1]);
}

async function bundle(board: Board, options: RuntimeOptions): Promise<string> {
  const define = boardConstants(board, VERSION);
  // A constant is found by its whole path, so no name in one may be changed.
  const fixed = new Set(Object.keys(define).flatMap((path) => path.split('.')));
  const result = await build({
    ...ESPRUINO_ESBUILD_OPTIONS,
    entryPoints: [options.entry ?? join(PACKAGE_ROOT, 'firmware', 'main.ts')],
    plugins: options.plugins,
    // Leaves everything at the top level, and require() alone.
    format: 'cjs',
    minify: false,
    supported: { ...ESPRUINO_ESBUILD_OPTIONS.supported, 'object-extensions': false, 'nullish-coalescing': true, 'optional-catch-binding': true },
    define,
    mangleProps: new RegExp(`^(${mangledMembers().filter((name) => !fixed.has(name)).join('|')})$`),
    // Every object has `on`, and the others are keywords.
    mangleCache: { on: false, of: false, in: false, if: false, do: false },
    write: false,
    logLevel: 'silent',
  });
  // One kind of declaration, so that the minifier can join them.
  return result.outputFiles[0].text.replace(/^(\s*|\s*for \()const /gm, '$1let ');
}

async function compress(code: string): Promise<string> {
  const result = await minify(code, {
    ecma: 5,
    mangle: false,
    // Functions stay where they are: one moved into its caller would be lexed with it, and could not be paged.
    compress: { toplevel: 'vars' as never, passes: 2, inline: false, reduce_funcs: false, keep_fargs: false, pure_getters: true, hoist_props: false },
    format: { ascii_only: true },
  });
  return pruneFunctions(result.code!);
}

export async function buildRuntime(board: Board, options: RuntimeOptions = {}): Promise<Runtime> {
  const bundled = await bundle(board, options);
  const resident = topFunctions(parseSource(bundled)).filter((declaration) => hasDirective(declaration, 'resident')).map(({ id }) => id.name);
  const flat = inlineConstants(flattenObjects(pruneFunctions(inlineCalls(bundled))));
  const merged = inlineSingleUses(inlineConstants(await compress(flat)), resident);
  const compact = aliasBuiltIns(await compress(merged), resident);
  const hot = topFunctions(parseSource(compact)).filter(({ id }) => resident.includes(id.name));
  const { code, names } = shortenNames(compact, (position) => hot.some(({ start, end }) => position >= start && position < end));
  const faults = checkDialect(code);
  if (faults.length) throw new BuildError(faults.join('\n'));
  return { ...pageFunctions(code, new Set(resident.map((name) => names.get(name)!)), [...names.values()]), plain: code };
}
