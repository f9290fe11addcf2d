/** Moves a short function of one expression into its only caller, which saves flash, a call, and the call's blocks. */
import type { AnyNode, CallExpression, Expression, FunctionDeclaration } from 'acorn';
import { full } from 'acorn-walk';
import { expand } from './inline.ts';
import { pruneFunctions } from './prune.ts';
import { applyEdits, type Edit, parseSource, replace, type Source, topFunctions } from './source.ts';

/** Espruino reads through code that it skips, so a long one would slow its caller down. */
const LONGEST_BODY = 400;

/** The expression, if it has no function of its own and changes no parameter. */
function simpleBodyOf(source: Source, declaration: FunctionDeclaration): { expression: Expression; returns: boolean } | undefined {
  const [statement, ...others] = declaration.body.body;
  const expression = statement?.type === 'ReturnStatement' ? statement.argument : statement?.type === 'ExpressionStatement' && statement.expression;
  if (others.length || !expression || expression.end - expression.start > LONGEST_BODY) return undefined;
  let simple = source.scopes.getDeclaredVariables(declaration as never).every((variable) => variable.references.every((use) => !use.isWrite()));
  full(expression, (node) => (simple &&= !/Function|ThisExpression/.test(node.type)));
  return simple ? { expression, returns: statement.type === 'ReturnStatement' } : undefined;
}

/** A literal or a local variable has the same value whenever the body reads it. */
function isStable(source: Source, argument: AnyNode): boolean {
  return argument.type === 'Literal' ? !argument.regex : argument.type === 'Identifier' && !source.top.set.has(argument.name);
}

export function inlineSingleUses(code: string, resident: string[]): string {
  const source = parseSource(code);
  const functions = topFunctions(source);
  const touched = new Set<FunctionDeclaration>();
  const edits: Edit[] = [];
  for (const declaration of functions) {
    const [use, ...others] = source.top.set.get(declaration.id.name)!.references;
    const call = use && (source.parentOf(use.identifier) as CallExpression);
    if (!call || others.length || call.type !== 'CallExpression' || call.callee !== (use.identifier as unknown)) continue;
    const caller = functions.find(({ start, end }) => call.start > start && call.end < end);
    const body = simpleBodyOf(source, declaration);
    // A function that has just grown is moved in the next round, with what it gained.
    if (!body || !caller || touched.has(declaration)) continue;
    if ([caller, declaration].some(({ id }) => resident.includes(id.name)) || !call.arguments.every((argument) => isStable(source, argument))) continue;
    touched.add(caller);
    edits.push(replace(call, (body.returns ? '' : 'void ') + expand(source, declaration, body.expression, call)));
  }
  return edits.length ? inlineSingleUses(pruneFunctions(applyEdits(code, edits)), resident) : code;
}
