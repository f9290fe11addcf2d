/** From the firmware's TypeScript to the code file for one board. */
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { minify } from 'terser';
import type { Board } from '../hal/boards/index.ts';
import { BuildError } from './build-error.ts';
import { checkDialect, ESPRUINO_ESBUILD_OPTIONS } from './dialect/index.ts';
import { PACKAGE_ROOT, VERSION } from './package-root.ts';
import { aliasBuiltIns } from './passes/alias.ts';
import { flattenObjects, inlineConstants } from './passes/flatten.ts';
import { inlineCalls } from './passes/inline.ts';
import { markedMembers, shortenMembers } from './passes/members.ts';
import { aliasMethods, aliasStringMethods } from './passes/methods.ts';
import { type PagedCode, pageFunctions } from './passes/page.ts';
import { pruneFunctions } from './passes/prune.ts';
import { shortenNames } from './passes/rename.ts';
import { inlineSingleUses } from './passes/single-use.ts';
import { hasDirective, parseSource, topFunctions } from './passes/source.ts';
import { boardConstants } from './target.ts';

export interface Runtime extends PagedCode {
  /** The program as plain JavaScript, before its variables are renamed and its functions paged. */
  plain: string;
}

export interface RuntimeOptions {
  /** Another program than the firmware, such as a test of one of its modules. */
  entry?: string;
  plugins?: Plugin[];
}

async function bundle(board: Board, options: RuntimeOptions): Promise<string> {
  const define = boardConstants(board, VERSION);
  // A constant is found by its whole path, so no name in one may be changed.
  const members = markedMembers(new Set(Object.keys(define).flatMap((path) => path.split('.'))));
  const result = await build({
    ...ESPRUINO_ESBUILD_OPTIONS,
    entryPoints: [options.entry ?? join(PACKAGE_ROOT, 'firmware', 'main.ts')],
    plugins: options.plugins,
    // Leaves everything at the top level, and require() alone.
    format: 'cjs',
    minify: false,
    supported: { ...ESPRUINO_ESBUILD_OPTIONS.supported, 'object-extensions': false, 'nullish-coalescing': true, 'optional-catch-binding': true },
    define,
    mangleProps: new RegExp(`^(${Object.keys(members).join('|')})$`),
    mangleCache: members,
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
  const plain = shortenMembers(await compress(merged));
  const faults = checkDialect(plain);
  if (faults.length) throw new BuildError(faults.join('\n'));
  const aliased = aliasMethods(aliasStringMethods(aliasBuiltIns(plain, resident), resident), resident);
  const { code, names, hotCount } = shortenNames(aliased, resident);
  return { ...pageFunctions(code, new Set(resident.map((name) => names.get(name)!)), [...names.values()], hotCount), plain };
}
