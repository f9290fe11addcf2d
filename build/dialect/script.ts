import { type AnyNode, type Node, parse, type Token } from 'acorn';
import { analyze, type ScopeManager } from 'eslint-scope';

/** A parsed script, as every rule sees it. */
export interface Script {
  code: string;
  tokens: Token[];
  /** Every node, parents before their children. */
  nodes: AnyNode[];
  scopes: ScopeManager;
  parentOf(node: Node): AnyNode | undefined;
}

export type Report = (place: { start: number; end: number }, construct: string, remedy: string) => void;

export function childrenOf(node: Node): AnyNode[] {
  return Object.values(node).flat().filter((value): value is AnyNode => typeof value?.type === 'string');
}

export function isFunction(node: AnyNode): boolean {
  return node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression';
}

export function contains(outer: Node, inner: Node): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** The `name` of `object.name` or `object["name"]`. */
export function memberName(node: AnyNode | undefined): string | undefined {
  if (node?.type !== 'MemberExpression') return undefined;
  if (!node.computed) return node.property.type === 'Identifier' ? node.property.name : undefined;
  return node.property.type === 'Literal' && typeof node.property.value === 'string' ? node.property.value : undefined;
}

export function ancestorsOf(script: Script, node: Node): AnyNode[] {
  const ancestors: AnyNode[] = [];
  for (let parent = script.parentOf(node); parent; parent = script.parentOf(parent)) ancestors.push(parent);
  return ancestors;
}

/** acorn and eslint-scope describe the same ESTree nodes with separate types. */
export function asNode(node: object): AnyNode {
  return node as AnyNode;
}

/** Throws acorn's SyntaxError if `code` is not a script. */
export function parseScript(code: string): Script {
  const tokens: Token[] = [];
  const root = parse(code, { ecmaVersion: 'latest', ranges: true, onToken: tokens });
  const nodes: AnyNode[] = [root];
  const parents = new Map<Node, AnyNode>();
  for (const node of nodes) {
    for (const child of childrenOf(node)) {
      parents.set(child, node);
      nodes.push(child);
    }
  }
  // Wrapping the script in a function's scope makes eslint-scope resolve top-level `var`s and functions too.
  const scopes = analyze(root as Parameters<typeof analyze>[0], { ecmaVersion: 2022, nodejsScope: true, ignoreEval: true });
  return { code, tokens, nodes, scopes, parentOf: (node) => parents.get(node) };
}
