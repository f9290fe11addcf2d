import { type AST, RegExpParser, visitRegExpAST } from '@eslint-community/regexpp';
import type { AnyNode } from 'acorn';
import type { Report, Script } from './script.ts';

/** The matcher recurses once for each atom, and an ESP8266 does not check its small stack. */
const MAX_ATOMS = 24;
const MAX_GROUPS = 9;

type Complain = (construct: string, remedy: string) => void;

function groupsOf(alternative: AST.Alternative): AST.CapturingGroup[] {
  return alternative.elements.filter((element) => element.type === 'CapturingGroup');
}

/** A group's brackets are two more steps of the matcher. */
function countAtoms(alternative: AST.Alternative): number {
  return groupsOf(alternative).reduce((count, group) => count + 1 + countAtoms(group.alternatives[0]), alternative.elements.length);
}

function checkAlternatives({ alternatives }: AST.Pattern, complain: Complain): void {
  const anchored = alternatives.map(({ raw }) => /^\(*\^/.test(raw));
  if (anchored.includes(true) && anchored.lastIndexOf(false) > anchored.indexOf(true)) {
    complain('^ before an alternative without ^', 'put the alternatives with ^ last');
  }
  if (alternatives.filter((alternative) => groupsOf(alternative).length > 0).length > 1) {
    complain('groups in several alternatives (it numbers them wrongly)', 'use one regex for each');
  }
  for (const alternative of alternatives) {
    if (groupsOf(alternative).length > MAX_GROUPS) complain(`more than ${MAX_GROUPS} groups`, 'split the regex');
    else if (countAtoms(alternative) > MAX_ATOMS) {
      complain(`more than ${MAX_ATOMS} atoms in an alternative (each takes stack)`, 'split the regex, or use indexOf for plain text');
    }
  }
}

function checkPattern(pattern: AST.Pattern, complain: Complain): void {
  checkAlternatives(pattern, complain);
  visitRegExpAST(pattern, {
    onQuantifierEnter({ raw, element, greedy }) {
      const operator = raw[element.raw.length];
      if (!greedy) complain('lazy matching', 'repeat a class that leaves out what follows, such as [^,]*');
      else if (operator === '?') complain('the ? quantifier', 'use * or two alternatives');
      else if (operator === '{') complain('a {n,m} quantifier', 'write the atom out, or use + and check the length');
      else if (element.type === 'CapturingGroup') complain('a repeated group', 'match once, in a loop');
    },
    onGroupEnter: () => complain('a (?:) group', 'use a plain group'),
    onCapturingGroupEnter({ name, alternatives }) {
      if (name) complain('a named group', 'use its number');
      if (alternatives.length > 1) complain('| inside a group', 'write whole alternatives, or use a class');
      if (alternatives.some((alternative) => groupsOf(alternative).length > 0)) complain('nested groups', 'put groups side by side');
    },
    onAssertionEnter({ kind }) {
      if (kind === 'word') complain('\\b or \\B', 'match \\W, ^ or $');
      if (kind === 'lookahead' || kind === 'lookbehind') complain(kind, 'match that text too, and capture the part you need');
    },
    onBackreferenceEnter: () => complain('a backreference', 'compare the groups afterwards'),
    onCharacterEnter({ raw, value, parent }) {
      if (/^\\(u.|c.|0.|[1-7])/.test(raw) || value > 0xff) complain(`the character ${raw}`, 'write bytes as \\x escapes');
      if (parent.type.startsWith('CharacterClass') && '[|/'.includes(raw)) complain(`a bare ${raw} in a class`, `write \\${raw}`);
    },
    onCharacterClassRangeEnter({ min, max }) {
      if (min.raw === '.') complain('a range that starts with a bare dot', 'write \\.');
      // C's `char` is signed on some chips.
      if (min.value < 0x80 && max.value >= 0x80) complain('a range across \\x80', 'split it into two ranges there');
    },
  });
}

/** A regex literal, or a RegExp made from constant strings. */
function regexOf(node: AnyNode): { pattern: string; flags: string } | undefined {
  if (node.type === 'Literal') return node.regex;
  if (node.type !== 'NewExpression' && node.type !== 'CallExpression') return undefined;
  if (node.callee.type !== 'Identifier' || node.callee.name !== 'RegExp') return undefined;
  const [pattern, flags] = node.arguments.map((argument) => (argument.type === 'Literal' ? argument.value : undefined));
  // Only the lexer minds a bare slash, and it sees this one inside a string.
  if (typeof pattern !== 'string') return undefined;
  return { pattern: pattern.replace(/\\.|\//gs, (text) => (text === '/' ? '\\/' : text)), flags: String(flags ?? '') };
}

/** Espruino's matcher takes most regex syntax that it does not know for plain text, and so fails silently. */
export function checkRegexes(script: Script, report: Report): void {
  for (const node of script.nodes) {
    const regex = regexOf(node);
    if (!regex) continue;
    const complain: Complain = (construct, remedy) => report(node, `a regex with ${construct}`, remedy);
    const unknownFlags = regex.flags.replace(/[gis]/g, '');
    if (unknownFlags) complain(`the flag ${unknownFlags}`, 'only g and i work');
    try {
      checkPattern(new RegExpParser().parsePattern(regex.pattern), complain);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      complain('a syntax error', error.message);
    }
  }
}
