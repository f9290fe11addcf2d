/** Replaces calls of functions marked `'inline'` with their one expression. On Espruino a call costs as much as several statements. */
import type { AnyNode, CallExpression, Expression, FunctionDeclaration } from 'acorn';
import { full } from 'acorn-walk';
import { applyEdits, type Edit, hasDirective, parseSource, replace, type Source, type Span, topFunctions } from './source.ts';

function bodyOf(declaration: FunctionDeclaration): Expression {
  const statement = declaration.body.body[1];
  const expression = statement?.type === 'ReturnStatement' ? statement.argument : statement?.type === 'ExpressionStatement' && statement.expression;
  if (declaration.body.body.length !== 2 || !expression) throw new Error(`${declaration.id.name} is marked inline but is not one expression`);
  return expression;
}

function hasEffects(argument: AnyNode): boolean {
  let found = false;
  full(argument, (node) => (found ||= ['CallExpression', 'NewExpression', 'AssignmentExpression', 'UpdateExpression'].includes(node.type)));
  return found;
}

function expand(source: Source, declaration: FunctionDeclaration, call: CallExpression): string {
  const body = bodyOf(declaration);
  const edits: Edit[] = [];
  const parameters = source.scopes.getDeclaredVariables(declaration as never).filter((variable) => variable.defs[0].type === 'Parameter');
  parameters.forEach((parameter, index) => {
    const argument = call.arguments[index];
    if (argument && parameter.references.length !== 1 && hasEffects(argument)) {
      throw new Error(`inlining ${source.textOf(call)} would not evaluate ${parameter.name} exactly once`);
    }
    for (const { identifier } of parameter.references) {
      const parent = source.parentOf(identifier);
      const { start, end } = identifier as unknown as Span;
      const omitted = !argument && parent?.type === 'CallExpression' && parent.arguments.at(-1) === (identifier as unknown);
      const from = omitted ? source.code.lastIndexOf(',', start) : start;
      edits.push({ start: from - body.start, end: end - body.start, text: omitted ? '' : `(${argument ? source.textOf(argument) : 'void 0'})` });
    }
  });
  return `(${applyEdits(source.textOf(body), edits)})`;
}

/** No name in the code may shadow a top-level one, which esbuild's output ensures. */
export function inlineCalls(code: string): string {
  const source = parseSource(code);
  const edits: Edit[] = [];
  for (const declaration of topFunctions(source).filter((candidate) => hasDirective(candidate, 'inline'))) {
    for (const { identifier } of source.top.set.get(declaration.id.name)!.references) {
      const call = source.parentOf(identifier);
      if (call?.type === 'CallExpression' && call.callee === (identifier as unknown)) edits.push(replace(call, expand(source, declaration, call)));
    }
  }
  return edits.length ? inlineCalls(applyEdits(code, edits)) : code;
}
