/** Replaces calls of functions marked `'inline'` with their bodies, as expressions. On Espruino a call costs as much as several statements. */
import type { AnyNode, CallExpression, Expression, FunctionDeclaration, ReturnStatement, Statement } from 'acorn';
import { full } from 'acorn-walk';
import { applyEdits, type Edit, hasDirective, parseSource, replace, type Source, type Span, topFunctions } from './source.ts';

/** Edits that turn a body of expressions, `if`s and a last `return` into one expression. */
function toExpression(statement: Statement, name: string): Edit[] {
  const between = (from: number, to: number, text: string): Edit => ({ start: from, end: to, text });
  if (statement.type === 'BlockStatement') {
    const body = statement.body.filter((inner) => inner.type !== 'ExpressionStatement' || !inner.directive);
    if (body.slice(0, -1).some((inner) => inner.type === 'ReturnStatement')) throw new Error(`${name} is marked inline but returns early`);
    const joints = body.map((inner, index) => between(index ? body[index - 1].end : statement.start, inner.start, index ? ',' : '('));
    return [...joints, ...body.flatMap((inner) => toExpression(inner, name)), between(body.at(-1)!.end, statement.end, ')')];
  }
  if (statement.type === 'IfStatement') {
    const { test, consequent, alternate } = statement;
    if (consequent.type === 'ReturnStatement' || alternate?.type === 'ReturnStatement') throw new Error(`${name} is marked inline but returns early`);
    return [
      between(statement.start, test.start, '('),
      between(test.end, consequent.start, alternate ? ')?' : ')&&'),
      ...toExpression(consequent, name),
      ...(alternate ? [between(consequent.end, alternate.start, ':'), ...toExpression(alternate, name)] : []),
    ];
  }
  const expression = statement.type === 'ReturnStatement' ? statement.argument : statement.type === 'ExpressionStatement' && statement.expression;
  if (!expression) throw new Error(`${name} is marked inline but holds a ${statement.type}`);
  return [between(statement.start, expression.start, '('), between(expression.end, statement.end, ')')];
}

/** Leaves each function that is marked inline with one `return`. */
function collapseBodies(code: string): string {
  const marked = topFunctions(parseSource(code)).filter((declaration) => hasDirective(declaration, 'inline'));
  const edits = marked.map(({ body, id }) => {
    const inner = toExpression(body, id.name).map((edit) => ({ ...edit, start: edit.start - body.start, end: edit.end - body.start }));
    return replace(body, `{"inline";return ${applyEdits(code.slice(body.start, body.end), inner)}}`);
  });
  return applyEdits(code, edits);
}

function hasEffects(argument: AnyNode): boolean {
  let found = false;
  full(argument, (node) => (found ||= ['CallExpression', 'NewExpression', 'AssignmentExpression', 'UpdateExpression'].includes(node.type)));
  return found;
}

export function expand(source: Source, declaration: FunctionDeclaration, body: Expression, call: CallExpression): string {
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

function expandMarked(code: string): string {
  const source = parseSource(code);
  const edits: Edit[] = [];
  for (const declaration of topFunctions(source).filter((candidate) => hasDirective(candidate, 'inline'))) {
    const body = (declaration.body.body[1] as ReturnStatement).argument!;
    for (const { identifier } of source.top.set.get(declaration.id.name)!.references) {
      const call = source.parentOf(identifier);
      if (call?.type === 'CallExpression' && call.callee === (identifier as unknown)) edits.push(replace(call, expand(source, declaration, body, call)));
    }
  }
  return edits.length ? expandMarked(applyEdits(code, edits)) : code;
}

/** No name in the code may shadow a top-level one, which esbuild's output ensures. */
export function inlineCalls(code: string): string {
  return expandMarked(collapseBodies(code));
}
