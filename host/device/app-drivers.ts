import { createRequire } from 'node:module';

/**
 * The names that an app passes to `defineDriver`, found without running it. Undefined when they cannot all be
 * known: the app does not compile, or it computes a name.
 */
export function appDriverNames(app: string): string[] | undefined {
  // Loaded here, because few device files need it.
  const esbuild = createRequire(import.meta.url)('esbuild') as typeof import('esbuild');
  let code: string;
  try {
    const files = { entryPoints: [app], external: ['thinglet/app'] };
    code = esbuild.buildSync({ ...files, bundle: true, write: false, format: 'esm', logLevel: 'silent' }).outputFiles[0].text;
  } catch {
    return undefined;
  }
  // esbuild has dropped comments, written every string in double quotes, and numbered a name that two files import.
  const imports = /^import [^;]* from "thinglet\/app";$/gm;
  if (code.match(imports)?.some((line) => /defineDriver as (?!defineDriver)/.test(line))) return undefined;
  const uses = [...code.replace(imports, '').matchAll(/\bdefineDriver\d*\b(?:\(\s*"([^"\\]*)",)?/g)];
  return uses.every((use) => use[1] !== undefined) ? uses.map((use) => use[1]) : undefined;
}
