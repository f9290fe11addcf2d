/** Parsing and editing of JavaScript text, for the bundler's passes. */
import { type AnyNode, type FunctionDeclaration, parse, type Program } from 'acorn';
import { fullAncestor } from 'acorn-walk';
import { analyze, type Scope, type ScopeManager } from 'eslint-scope';

export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

export interface Source {
  code: string;
  program: Program;
  scopes: ScopeManager;
  /** The scope of the top-level names. */
  top: Scope;
  parentOf(node: unknown): AnyNode | undefined;
  textOf(node: Span): string;
}

export function parseSource(code: string): Source {
  const program = parse(code, { ecmaVersion: 2020, ranges: true });
  const parents = new Map<unknown, AnyNode>();
  fullAncestor(program, (node, _state, ancestors) => parents.set(node, ancestors[ancestors.length - 2] as AnyNode));
  // As a module, so that references to top-level names are resolved.
  const scopes = analyze(program as never, { ecmaVersion: 2020, sourceType: 'module', optimistic: true });
  return {
    code,
    program,
    scopes,
    top: scopes.globalScope!.childScopes[0],
    parentOf: (node) => parents.get(node),
    textOf: (node) => code.slice(node.start, node.end),
  };
}

export function replace(node: unknown, text: string): Edit {
  const { start, end } = node as Span;
  return { start, end, text };
}

/** At one position, insertions come first, and then the longest replacement. */
function lengthOrder({ start, end }: Span): number {
  return start === end ? -Number.MAX_SAFE_INTEGER : start - end;
}

/** An edit that lies inside an earlier one is left out. */
export function applyEdits(code: string, edits: Edit[]): string {
  let result = '';
  let at = 0;
  for (const edit of [...edits].sort((first, second) => first.start - second.start || lengthOrder(first) - lengthOrder(second))) {
    if (edit.start < at) continue;
    result += code.slice(at, edit.start) + edit.text;
    at = edit.end;
  }
  return result + code.slice(at);
}

export function topFunctions(source: Source): FunctionDeclaration[] {
  return source.program.body.filter((node) => node.type === 'FunctionDeclaration');
}

export function hasDirective(declaration: FunctionDeclaration, directive: string): boolean {
  return declaration.body.body.some((statement) => statement.type === 'ExpressionStatement' && statement.directive === directive);
}
