/** Short names for the built-in methods that the firmware uses most. */
import type { AnyNode, MemberExpression } from 'acorn';
import { full } from 'acorn-walk';
import { applyEdits, parseSource, replace, type Source, topFunctions } from './source.ts';

/** An alias takes two blocks, so it must save this much flash. */
const WORTHWHILE_BYTES = 85;
/** Espruino's arrays have none of these. */
const STRING_METHODS = /^(substr|substring|startsWith|charCodeAt|replace|split|trim|lastIndexOf)$/;

/** The uses of each member name in the resident functions, or in the others. */
function membersIn(source: Source, resident: string[], ofResident: boolean): Map<string, MemberExpression[]> {
  const uses = new Map<string, MemberExpression[]>();
  for (const declaration of topFunctions(source).filter(({ id }) => resident.includes(id.name) === ofResident)) {
    full(declaration, (node: AnyNode) => {
      if (node.type !== 'MemberExpression' || node.computed) return;
      const name = source.textOf(node.property);
      uses.set(name, [...(uses.get(name) ?? []), node]);
    });
  }
  return uses;
}

/**
 * `text.substr` becomes `text.A`, a copy on `String.prototype`. Espruino looks there first, and so finds it in under half
 * the time of a built-in. In a resident function, `indexOf` is taken for a string's too.
 */
export function aliasStringMethods(code: string, resident: string[]): string {
  const source = parseSource(code);
  const [hot, paged] = [membersIn(source, resident, true), membersIn(source, resident, false)];
  const uses = [...new Set([...hot.keys(), ...paged.keys()])].map((name) => {
    const nodes = STRING_METHODS.test(name) ? [...(hot.get(name) ?? []), ...(paged.get(name) ?? [])] : name === 'indexOf' ? (hot.get(name) ?? []) : [];
    return { name, nodes };
  });
  const chosen = uses.filter(({ name, nodes }) => nodes.length && (hot.has(name) || nodes.length * (name.length - 1) > WORTHWHILE_BYTES));
  const aliasOf = (index: number): string => String.fromCharCode(65 + index);
  const edits = chosen.flatMap(({ nodes }, index) => nodes.map(({ property }) => replace(property, aliasOf(index))));
  return `Object.assign(String.prototype,{${chosen.map(({ name }, index) => `${aliasOf(index)}:"".${name}`)}});${applyEdits(code, edits)}`;
}

/** `text.length` becomes `text[L]`. That is a little slower, so resident functions are left alone. */
export function aliasMethods(code: string, resident: string[]): string {
  const chosen = [...membersIn(parseSource(code), resident, false)].filter(([name, nodes]) => nodes.length * (name.length - 2) - name.length > WORTHWHILE_BYTES);
  const edits = chosen.flatMap(([name, nodes]) => nodes.map(({ property, end }) => replace({ start: property.start - 1, end }, `[method$${name}]`)));
  return chosen.map(([name]) => `var method$${name}="${name}";`).join('') + applyEdits(code, edits);
}
