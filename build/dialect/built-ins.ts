import type { AnyNode, Node } from 'acorn';
import { BOARD_GLOBAL, GLOBALS, MISSING_METHODS, REMEDIES, STATIC_MEMBERS } from './library.ts';
import { asNode, memberName, type Report, type Script } from './script.ts';

const OWN_VERSION = 'write a small function for it';

function isAssigned(script: Script, node: AnyNode): boolean {
  const parent = script.parentOf(node);
  return parent?.type === 'UpdateExpression' || (parent?.type === 'AssignmentExpression' && parent.left === node);
}

/** Whether the code asks if `node` exists, as feature tests and esbuild's helpers do. */
function isProbed(script: Script, node: AnyNode): boolean {
  const parent = script.parentOf(node);
  return parent?.type === 'UnaryExpression' && parent.operator === 'typeof';
}

/** Names that the code gives to properties of its own. Types are unknown here, so a use of one gets the benefit of the doubt. */
function ownPropertyNames(script: Script): Set<string> {
  const names = new Set<string>();
  for (const node of script.nodes) {
    if ((node.type === 'Property' || node.type === 'MethodDefinition') && node.key.type === 'Identifier') names.add(node.key.name);
    const name = memberName(node);
    if (name && node.type === 'MemberExpression' && isAssigned(script, node)) {
      if (name !== 'length' || node.object.type === 'ThisExpression') names.add(name);
    }
  }
  return names;
}

function checkGlobals(script: Script, globals: Map<Node, string>, extraGlobals: string[], report: Report): void {
  const provided = new Set(extraGlobals);
  for (const [node, name] of globals) {
    const parent = script.parentOf(node)!;
    if (isProbed(script, asNode(node))) provided.add(name);
    if ((name === 'global' || name === 'globalThis') && isAssigned(script, parent)) provided.add(memberName(parent) ?? '');
  }
  for (const [node, name] of globals) {
    if (GLOBALS.has(name) || BOARD_GLOBAL.test(name) || provided.has(name)) continue;
    report(script.parentOf(node)!, `the unknown global ${name}`, REMEDIES.get(name) ?? 'declare it, or correct its spelling');
  }
}

/** Globals, static members and methods that Espruino lacks, and uses of its built-ins that fail. */
export function checkBuiltIns(script: Script, report: Report, extraGlobals: string[]): void {
  const globals = new Map<Node, string>(script.scopes.globalScope.through.map(({ identifier }) => [asNode(identifier), identifier.name]));
  const own = ownPropertyNames(script);
  const supplied = new Set([...globals].flatMap(([node, owner]) => {
    const member = script.parentOf(node)!;
    return isAssigned(script, member) ? [`${owner}.${memberName(member)}`] : [];
  }));
  checkGlobals(script, globals, extraGlobals, report);

  for (const node of script.nodes) {
    if ((node.type === 'ClassDeclaration' || node.type === 'ClassExpression') && node.superClass) {
      if (globals.get(node.superClass)?.endsWith('Error')) report(node, 'a class that extends Error', 'add properties to a plain Error');
    }
    const name = memberName(node);
    if (!name || node.type !== 'MemberExpression') continue;
    const parent = script.parentOf(node)!;
    const owner = globals.get(node.object) ?? '';
    const members = STATIC_MEMBERS.get(owner);
    const isCalled = parent.type === 'CallExpression' && parent.callee === node;

    if (members) {
      const hasFallback = isProbed(script, node) || (parent.type === 'LogicalExpression' && parent.left === node);
      // esbuild's helper for object spread keeps this one in a variable, and calls it only if it exists.
      const isOptional = name === 'getOwnPropertySymbols' && !isCalled;
      if (!members.has(name) && !hasFallback && !isOptional && !supplied.has(`${owner}.${name}`)) {
        report(parent, `${owner}.${name}`, REMEDIES.get(`${owner}.${name}`) ?? OWN_VERSION);
      }
    } else if (own.has(name)) {
      continue;
    } else if (name === 'length' && isAssigned(script, node)) {
      report(parent, "an assignment to an array's length", 'use splice, or a new array');
    } else if (isCalled && MISSING_METHODS.has(name)) {
      report({ start: node.property.start, end: parent.end }, `the method ${name}`, REMEDIES.get(name) ?? OWN_VERSION);
    } else if (isCalled && name === 'replace') {
      const replacement = parent.arguments[1];
      if (replacement?.type === 'Literal' && /\$[&`']/.test(String(replacement.value))) {
        report(replacement, "$&, $` or $' in a replacement", 'pass a function to replace');
      }
    }
  }
}
