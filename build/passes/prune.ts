import type { AnyNode } from 'acorn';
import { applyEdits, parseSource, replace, topFunctions } from './source.ts';

/** Drops the top-level functions that inlining and the board's constants have left without a caller. */
export function pruneFunctions(code: string): string {
  const source = parseSource(code);
  const isOutside = (declaration: AnyNode, use: unknown): boolean => (use as AnyNode).start < declaration.start || (use as AnyNode).start >= declaration.end;
  const unused = topFunctions(source).filter(
    (declaration) => !source.top.set.get(declaration.id.name)!.references.some((use) => isOutside(declaration, use.identifier)),
  );
  return unused.length ? pruneFunctions(applyEdits(code, unused.map((declaration) => replace(declaration, '')))) : code;
}
