import type { AnyNode, Node } from 'acorn';
import type { Scope } from 'eslint';
import { asNode, childrenOf, contains, isFunction, type Report, type Script } from './script.ts';

/** The names that exist on every path to a point; `undefined` where no path leads. */
type Declared = ReadonlySet<string> | undefined;

/** The paths that leave the innermost loop or switch early. */
interface Jumps {
  breaks: Declared[];
  continues: Declared[];
}

function meet(paths: Declared[]): Declared {
  const [first, ...others] = paths.filter((path) => path !== undefined);
  return first && new Set([...first].filter((name) => others.every((path) => path.has(name))));
}

function isHoisted(variable: Scope.Variable): boolean {
  return variable.defs.length > 0 && variable.defs.every(
    (definition) => definition.type === 'FunctionName' || (definition.type === 'Variable' && definition.parent.kind === 'var'),
  );
}

/** The function that a name stands for, if it only ever stands for one. */
function functionOf(variable: Scope.Variable): AnyNode | undefined {
  if (variable.defs.length !== 1 || variable.references.some((reference) => reference.isWrite() && !reference.init)) return undefined;
  const definition = asNode(variable.defs[0].node);
  const value = definition.type === 'VariableDeclarator' ? definition.init : definition;
  return value && isFunction(value) ? value : undefined;
}

/** Follows the paths through one function, and finds the uses of its hoisted names that can come before their declaration. */
class Flow {
  readonly early = new Map<AnyNode, Scope.Variable>();
  /** Uses inside closures, which are early only if the declaration may never run. */
  private readonly deferred = new Map<AnyNode, Scope.Variable>();
  private readonly reached = new Set<Node>();
  private readonly hoisted: Set<Scope.Variable>;

  constructor(private readonly script: Script, private readonly resolved: Map<Node, Scope.Variable>, scope: Scope.Scope) {
    const scopes = script.scopes.scopes.filter((inner) => inner.variableScope === scope && !inner.functionExpressionScope);
    this.hoisted = new Set(scopes.flatMap((inner) => inner.variables).filter(isHoisted));
    if (this.hoisted.size === 0) return;

    const owner = asNode(scope.block);
    const body = 'body' in owner && owner.type !== 'Program' ? owner.body as AnyNode : owner;
    const atEnd = this.statement(body, new Set(), { breaks: [], continues: [] });
    for (const [use, variable] of this.deferred) {
      if (!atEnd?.has(variable.name) && !this.isDeclaredBeside(use, variable)) this.early.set(use, variable);
    }
  }

  private isDeclaredBeside(use: Node, variable: Scope.Variable): boolean {
    return variable.defs.some((definition) => {
      const declaration = asNode(definition.parent ?? definition.node);
      const block = this.script.parentOf(declaration)!;
      return this.reached.has(declaration) && block.type !== 'IfStatement' && contains(block, use);
    });
  }

  /** `called` holds the functions already followed from this statement; it is null for code that runs later. */
  private expression(node: AnyNode | null | undefined, declared: Declared, called: Set<Node> | null = new Set()): void {
    if (!node || !declared) return;
    const variable = this.resolved.get(node);
    if (variable && this.hoisted.has(variable) && !declared.has(variable.name)) (called ? this.early : this.deferred).set(node, variable);
    if (node.type === 'UnaryExpression' && node.operator === 'typeof' && node.argument.type === 'Identifier') return;

    if (called && (node.type === 'CallExpression' || node.type === 'NewExpression')) {
      const name = this.resolved.get(node.callee);
      const callee = isFunction(node.callee) ? node.callee : name && declared.has(name.name) && functionOf(name);
      if (callee && !called.has(callee)) {
        called.add(callee);
        for (const child of childrenOf(callee)) this.expression(child, declared, called);
      }
    }
    for (const child of childrenOf(node)) this.expression(child, declared, isFunction(node) ? null : called);
  }

  private sequence(nodes: AnyNode[], declared: Declared, jumps: Jumps): Declared {
    return nodes.reduce((before, node) => this.statement(node, before, jumps), declared);
  }

  private loop(test: AnyNode | null | undefined, body: AnyNode, declared: Declared, update?: AnyNode | null): Declared {
    const jumps: Jumps = { breaks: [], continues: [] };
    this.expression(test, declared);
    this.expression(update, meet([this.statement(body, declared, jumps), ...jumps.continues]));
    const endless = !test || (test.type === 'Literal' && Boolean(test.value));
    return endless ? meet(jumps.breaks) : declared;
  }

  private statement(node: AnyNode | null | undefined, declared: Declared, jumps: Jumps): Declared {
    if (!node || !declared) return declared;
    this.reached.add(node);
    switch (node.type) {
      case 'Program':
      case 'BlockStatement':
        return this.sequence(node.body, declared, jumps);
      case 'FunctionDeclaration':
        declared = new Set(declared).add(node.id!.name);
        break;
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) {
          const names = this.script.scopes.getDeclaredVariables(this.script.parentOf(id) as never).map((variable) => variable.name);
          declared = new Set([...declared, ...names]);
          this.expression(init, declared);
        }
        return declared;
      case 'IfStatement':
        this.expression(node.test, declared);
        return meet([this.statement(node.consequent, declared, jumps), this.statement(node.alternate, declared, jumps)]);
      case 'ForStatement':
        return this.loop(node.test, node.body, this.statement(node.init, declared, jumps), node.update);
      case 'ForInStatement':
      case 'ForOfStatement':
        return this.loop(node.right, node.body, this.statement(node.left, declared, jumps));
      case 'WhileStatement':
        return this.loop(node.test, node.body, declared);
      case 'DoWhileStatement': {
        const inner: Jumps = { breaks: [], continues: [] };
        const atTest = meet([this.statement(node.body, declared, inner), ...inner.continues]);
        this.expression(node.test, atTest);
        return meet([atTest, ...inner.breaks]);
      }
      case 'SwitchStatement': {
        const inner: Jumps = { breaks: [], continues: jumps.continues };
        this.expression(node.discriminant, declared);
        let last: Declared = declared;
        for (const clause of node.cases) {
          this.expression(clause.test, declared);
          last = this.sequence(clause.consequent, declared, inner);
        }
        return meet([last, ...inner.breaks, node.cases.some((clause) => !clause.test) ? undefined : declared]);
      }
      case 'TryStatement': {
        const afterCatch = node.handler ? this.statement(node.handler.body, declared, jumps) : undefined;
        const after = meet([this.statement(node.block, declared, jumps), afterCatch]);
        const afterFinally = this.statement(node.finalizer, declared, jumps);
        return after && afterFinally && new Set([...after, ...afterFinally]);
      }
      case 'LabeledStatement':
      case 'WithStatement':
        return this.statement(node.body, declared, jumps) ?? declared;
      case 'BreakStatement':
      case 'ContinueStatement':
        (node.type === 'BreakStatement' ? jumps.breaks : jumps.continues).push(declared);
        return undefined;
      case 'ReturnStatement':
      case 'ThrowStatement':
        this.expression(node.argument, declared);
        return undefined;
    }
    this.expression(node, declared);
    return declared;
  }
}

/** Espruino does not hoist: a function or a `var` exists only once its declaration has run. */
export function checkHoisting(script: Script, report: Report): void {
  const resolved = new Map<Node, Scope.Variable>();
  for (const reference of script.scopes.scopes.flatMap((scope) => scope.references)) {
    if (reference.resolved) resolved.set(asNode(reference.identifier), reference.resolved);
  }
  for (const scope of script.scopes.scopes.filter(({ type }) => type === 'function')) {
    for (const [use, variable] of new Flow(script, resolved, scope).early) {
      const place = script.parentOf(use)!;
      if (variable.defs[0].type === 'FunctionName') {
        report(place, `a use of function ${variable.name} before its declaration`, 'move the function above its first use');
      } else {
        report(place, `a use of ${variable.name} where its declaration may not have run`, 'declare it at the top of the function');
      }
    }
  }
}
