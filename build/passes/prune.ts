import { applyEdits, parseSource, replace, type Span, topFunctions } from './source.ts';

/** Drops the top-level functions that inlining and the board's constants have left without a caller. */
export function pruneFunctions(code: string): string {
  const source = parseSource(code);
  const functions = topFunctions(source);
  const ownerOf = (node: unknown): string | undefined => functions.find(({ start, end }) => (node as Span).start >= start && (node as Span).end <= end)?.id.name;
  // Code outside all functions is the first user.
  const users = new Map(functions.map(({ id }) => [id.name, source.top.set.get(id.name)!.references.map((use) => ownerOf(use.identifier))]));
  const reached = new Set<string | undefined>([undefined]);
  for (const user of reached) for (const [name, owners] of users) if (owners.includes(user)) reached.add(name);
  return applyEdits(code, functions.filter(({ id }) => !reached.has(id.name)).map((declaration) => replace(declaration, '')));
}
