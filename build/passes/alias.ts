/** Espruino finds a built-in only after it has searched all globals. One that is used often, or where speed matters, gets a short global of its own. */
import type { AnyNode } from 'acorn';
import { applyEdits, parseSource, replace, topFunctions } from './source.ts';

/** None of these needs its `this`. */
const BUILT_INS = /^(JSON\.\w+|Math\.\w+|E\.to\w+|String\.fromCharCode|Object\.keys|require|parseInt|isNaN|getTime|setTimeout|digitalWrite|\w+Array)$/;
/** An alias takes two blocks, so it must save this much flash. */
const WORTHWHILE_BYTES = 50;

export function aliasBuiltIns(code: string, resident: string[]): string {
  const source = parseSource(code);
  const hot = topFunctions(source).filter(({ id }) => resident.includes(id.name));
  const uses = new Map<string, AnyNode[]>();
  for (const { identifier } of source.scopes.globalScope!.through) {
    const parent = source.parentOf(identifier)!;
    const node = parent.type === 'MemberExpression' && parent.object === (identifier as unknown) ? parent : (identifier as unknown as AnyNode);
    const text = source.textOf(node);
    if (BUILT_INS.test(text) && /^(Call|New)Expression$/.test(source.parentOf(node)!.type)) uses.set(text, [...(uses.get(text) ?? []), node]);
  }
  const chosen = [...uses].filter(
    ([text, nodes]) => nodes.length * (text.length - 2) > WORTHWHILE_BYTES || nodes.some((node) => hot.some(({ start, end }) => node.start > start && node.end < end)),
  );
  const aliasOf = (text: string): string => `builtIn$${text.replace('.', '$')}`;
  const edits = chosen.flatMap(([text, nodes]) => nodes.map((node) => replace(node, aliasOf(text))));
  return chosen.map(([text]) => `var ${aliasOf(text)}=${text};`).join('') + applyEdits(code, edits);
}
