import { type Document, isAlias, isMap, isScalar, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import { type Place, quote, type Report } from './problems.ts';
import { explainSyntaxError } from './syntax.ts';
import { type Environment, maskVariables, substitute, type Substitution, unmaskVariables } from './variables.ts';

/** Every scalar is kept as text, so `007` and `28e1` survive, and the setting decides what it means. */
export interface TextValue extends Substitution {
  kind: 'text';
  /** As in the file, with `${NAME}` unexpanded. Messages show this, never what the environment holds. */
  written: string;
  quoted: boolean;
}

export interface MappingValue {
  kind: 'mapping';
  entries: Map<string, Entry>;
}

/** `broken` has been reported already. No setting takes a list, so its items are not kept. */
export type Value = TextValue | MappingValue | { kind: 'list' | 'empty' | 'broken' };

export interface Entry {
  name: string;
  place: Place;
  value: Value;
}

/** The deepest real setting is things.ID.ports.ID.config.NAME; the rest leaves room for `<<` merges. */
const MAX_DEPTH = 16;

/** Parses YAML or JSON into values that know their place. */
export function parseSource(source: string, env: Environment, report: Report): Value {
  const lineCounter = new LineCounter();
  const document = parseDocument(maskVariables(source), { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter });
  const builder = new ValueBuilder(document, lineCounter, env, report);
  // Later syntax errors are mostly echoes of the first.
  const [error] = document.errors.sort((a, b) => a.pos[0] - b.pos[0]);
  if (!error) return builder.build(document.contents, 0);
  const place = builder.placeAt(error.pos[0]);
  report.error(place, ...explainSyntaxError(error.code, source, place.line));
  return { kind: 'broken' };
}

class ValueBuilder {
  /** Each mapping is built once, however many aliases name it. */
  private readonly built = new Map<YAMLMap, Value>();

  constructor(
    private readonly document: Document,
    private readonly lines: LineCounter,
    private readonly env: Environment,
    private readonly report: Report,
  ) {}

  placeAt(offset: number): Place {
    const { line, col } = this.lines.linePos(offset);
    return { line, column: col };
  }

  build(node: Node | null, depth: number): Value {
    if (!node) return { kind: 'empty' };
    if (depth > MAX_DEPTH) return this.refuse(node, 'this is nested too deeply, or refers to itself', 'Write the settings out.');
    if (isAlias(node)) {
      const target = node.resolve(this.document);
      if (target) return this.build(target, depth);
      return this.refuse(node, 'a value that starts with * refers to an anchor, and there is none of that name', 'Put text in quotes.');
    }
    if (node.tag && node.tag !== 'tag:yaml.org,2002:str') {
      return this.refuse(node, 'a value that starts with ! is a YAML tag', 'Put text in quotes. For a secret, write ${NAME}.');
    }
    if (isMap(node)) {
      if (!this.built.has(node)) this.built.set(node, this.mapping(node, depth));
      return this.built.get(node)!;
    }
    if (!isScalar(node)) return { kind: 'list' };
    const written = unmaskVariables(String(node.value ?? ''));
    const quoted = node.type !== 'PLAIN';
    if (!quoted && /^(|~|null|Null|NULL)$/.test(written)) return { kind: 'empty' };
    return { kind: 'text', written, quoted, ...substitute(written, this.env) };
  }

  private mapping(node: YAMLMap, depth: number): MappingValue {
    const entries = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (const pair of node.items) {
      const key = (pair.key ?? node) as Node;
      if (!isScalar(key)) {
        this.refuse(key, 'a name is expected here', 'Write each setting as "name: value".');
        continue;
      }
      const name = unmaskVariables(String(key.value ?? ''));
      const place = this.placeAt(key.range?.[0] ?? 0);
      const value = this.build(pair.value as Node | null, depth + 1);
      const earlier = entries.get(name);
      if (name === '<<' && value.kind === 'mapping') merged.push(...value.entries.values());
      else if (!earlier) entries.set(name, { name, place, value });
      else {
        // A name without a value may be a piece of a password that a comma cut up.
        const shown = value.kind === 'empty' ? 'this name' : quote(name);
        this.report.error(place, `${shown} is already on line ${earlier.place.line}`, 'Remove or rename one.');
      }
    }
    for (const entry of merged) if (!entries.has(entry.name)) entries.set(entry.name, entry);
    return { kind: 'mapping', entries };
  }

  private refuse(node: Node, message: string, remedy: string): Value {
    this.report.error(this.placeAt(node.range?.[0] ?? 0), message, remedy);
    return { kind: 'broken' };
  }
}
