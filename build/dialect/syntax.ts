import { type AnyNode, tokTypes } from 'acorn';
import { childrenOf, isFunction, type Report, type Script } from './script.ts';

type Problem = [construct: string, remedy: string];

/** Espruino's lexer cuts longer names short, so that two of them can become one. */
const NAME_LENGTH = 63;

/** The lexer takes a slash after any operator or keyword for the start of a regex, even if the keyword names a property. */
const STARTS_A_REGEX = /(\+\+|--|\bthis|\.(case|class|const|default|delete|do|for|function|if|in|let|new|of|return|static|var))\s*\/[\s(]*$/;

/** A board keeps only the low byte of an escape. Characters that stand as themselves reach it as UTF-8. */
const WIDE_ESCAPE = /(?<!\\)(\\\\)*\\u(?!00)/;

const UNSUPPORTED_NODES: Partial<Record<AnyNode['type'], Problem>> = {
  ArrayPattern: ['destructuring', 'read each element by its index'],
  ObjectPattern: ['destructuring', 'read each property by its name'],
  AssignmentPattern: ['a default value', 'test for undefined instead'],
  RestElement: ['a rest parameter', 'pass an array, or use `arguments`'],
  SpreadElement: ['spread syntax', 'use concat, apply or Object.assign; give a subclass with fields its own constructor'],
  ChainExpression: ['optional chaining', 'test with && instead'],
  TemplateLiteral: ['a template literal reliably', 'join strings with +'],
  PropertyDefinition: ['a class field reliably', 'assign it in the constructor'],
  StaticBlock: ['a static block', 'put its statements after the class'],
  PrivateIdentifier: ['a #private name', "use TypeScript's `private`"],
  LabeledStatement: ['a label', 'use a flag, or return from a function'],
  WithStatement: ['a with statement', 'name the object each time'],
  MetaProperty: ['new.target', 'use instanceof'],
  ImportExpression: ['import()', 'import the module at the top of the file'],
};

function runsTry(node: AnyNode): boolean {
  return node.type === 'TryStatement' || (!isFunction(node) && childrenOf(node).some(runsTry));
}

function problemOf(node: AnyNode): Problem | undefined {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      if (node.async) return ['an async function', 'use callbacks or then()'];
      return node.generator ? ['a generator', 'return an array, or take a callback'] : undefined;
    case 'BinaryExpression':
    case 'AssignmentExpression':
      if (node.operator.startsWith('**')) return ['the ** operator', 'use Math.pow'];
      return ['&&=', '||=', '??='].includes(node.operator) ? ['logical assignment', 'write the test and the assignment out'] : undefined;
    case 'Property':
    case 'MethodDefinition':
      if (node.computed) return ['a computed key', 'make the object first, then assign object[key]'];
      return node.type === 'MethodDefinition' && node.key.type === 'Literal' ? ['a quoted method name', 'use a plain name'] : undefined;
    case 'SwitchStatement':
      return node.cases.slice(0, -1).some((clause) => !clause.test) ? ['a case after default', 'put default last'] : undefined;
    case 'TryStatement':
      if (!node.finalizer || !runsTry(node.finalizer)) return undefined;
      return ['a try inside finally (the pending exception is lost)', 'catch the exception, tidy up, and throw it again'];
    case 'Literal':
      if (node.bigint !== undefined) return ['a BigInt', 'use a number'];
      if (typeof node.value === 'string' && WIDE_ESCAPE.test(node.raw ?? '')) {
        return ['a \\u{} escape, or one above \\u00ff', 'strings on a board are bytes, so use String.fromCharCode with those of UTF-8'];
      }
      return undefined;
    default:
      return UNSUPPORTED_NODES[node.type];
  }
}

/** Mistakes of Espruino's lexer, which show in the tokens but not in the tree. */
function checkTokens({ code, tokens, nodes }: Script, report: Report): void {
  const indexAt = new Map(tokens.map((token, index) => [token.start, index]));
  const tokenBefore = (start: number): (typeof tokens)[number] | undefined => tokens[(indexAt.get(start) ?? 0) - 1];
  for (const node of nodes) {
    if (node.type === 'MemberExpression' && node.property.type === 'SequenceExpression') {
      // Parentheses round the whole index make it legal, and put a `)` after it.
      const closer = tokens.find((token) => token.start >= node.property.end);
      if (closer?.type === tokTypes.bracketR) report(node, 'a comma inside an index', 'put the index in parentheses or in a variable');
    } else if (node.type === 'Literal' && node.regex && tokenBefore(node.start)?.type === tokTypes.parenR) {
      report(node, 'a regex straight after `)`', 'keep the regex in a variable');
    } else if (node.type === 'BinaryExpression' && STARTS_A_REGEX.test(code.slice(node.left.start, node.right.start))) {
      report(node, 'a division after ++, -- or a keyword', 'put the left side in a variable');
    } else if (node.type === 'Identifier' && (node.name.length > NAME_LENGTH || /[^\w$]/.test(node.name))) {
      report(node, `a name outside ASCII or longer than ${NAME_LENGTH} characters`, 'rename it');
    }
  }
}

/** Syntax that Espruino's parser lacks or misreads. */
export function checkSyntax(script: Script, report: Report): void {
  for (const node of script.nodes) {
    const problem = problemOf(node);
    if (problem) report(node, ...problem);
  }
  checkTokens(script, report);
}
