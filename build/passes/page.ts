/**
 * Lays out the code file. A declared function costs about seven blocks even with its code in flash, and the firmware
 * has some three hundred. So only those marked `'resident'` are declared. Each of the others is made from its text
 * when it is needed, by a call such as `$(number)`, and is freed when the call returns.
 *
 * The file is a table of 16-bit offsets, the bodies of the paged functions, and the code that runs at boot.
 */
import type { FunctionDeclaration, VariableDeclarator } from 'acorn';
import { tokenise } from '../tokens.ts';
import { applyEdits, parseSource, replace, type Source, topFunctions } from './source.ts';

/** The global that holds the code file. The boot file sets it. */
export const CODE_GLOBAL = '$c';

/** The global that holds the table. */
const TABLE_GLOBAL = '$t';

const PARAMETERS = ['a', 'b', 'c', 'd'];
/** A parameter costs two blocks in every call that is under way, so there is a loader for each of these counts. */
export const LOADERS = [{ name: '$', parameters: 1 }, { name: '_', parameters: 2 }, { name: 'Z', parameters: 4 }];

/** Needs no other global of the firmware's: a constant, an empty list or object, or a built-in such as `Math.max`. */
const PLAIN_VALUE = /^(\d+|!\d|""|void 0|\[\]|\{\}|(E|\w{3,})(\.\w+)?)$/;

type Loader = (typeof LOADERS)[number];

export interface PagedCode {
  data: Buffer;
  /** Where the code that runs at boot begins. */
  startAt: number;
  /** Each paged function's place in the table. */
  numbers: Map<string, number>;
}

function loaderOf(declaration: FunctionDeclaration): Loader {
  const loader = LOADERS.find(({ parameters }) => declaration.params.length <= parameters);
  if (!loader) throw new Error(`${declaration.id.name} has more than ${PARAMETERS.length} parameters`);
  return loader;
}

/** Each loader numbers its functions from 0, which keeps the numbers short. `first` is the place of that one in the table. */
function declareLoader({ name, parameters }: Loader, first: number): string {
  const names = PARAMETERS.slice(0, parameters).map((parameter) => `"${parameter}"`);
  const bounds = [first, first + 1].map((place) => `${TABLE_GLOBAL}[a${place ? `+${place}` : ''}]`);
  return `function ${name}(a){return Function(${names.join()},${CODE_GLOBAL}.substring(${bounds.join()}))}`;
}

/** The globals are declared in the order of `names`. A plain first value moves there too, and the other statements follow. */
function bootCode(source: Source, names: string[], declarations: string): string {
  const values = new Map<string, string>();
  const keep = (declarator: VariableDeclarator): boolean => {
    const { id, init } = declarator;
    if (init && !PLAIN_VALUE.test(source.textOf(init))) return true;
    if (init) values.set(source.textOf(id), source.textOf(declarator));
    return false;
  };
  const statements = source.program.body.flatMap((node) => {
    if (node.type === 'VariableDeclaration') return node.declarations.filter(keep).map(source.textOf);
    return node.type === 'FunctionDeclaration' ? [] : source.textOf(node).replace(/;$/, '');
  });
  return `var ${names.map((name) => values.get(name) ?? name).join()};${declarations}${statements.join(';')}`;
}

/** `globals` are declared in their order, with the loaders' own after the first `hotCount`: Espruino finds a global by walking a list. */
export function pageFunctions(code: string, resident: Set<string>, globals: string[], hotCount: number): PagedCode {
  const before = parseSource(code);
  const usesOf = (declaration: FunctionDeclaration): unknown[] => before.top.set.get(declaration.id.name)!.references.map((use) => use.identifier);
  // The most used get the shortest numbers.
  const paged = topFunctions(before).filter(({ id }) => !resident.has(id.name)).sort((first, second) => usesOf(second).length - usesOf(first).length);
  const groups = LOADERS.map((loader) => paged.filter((declaration) => loaderOf(declaration) === loader));
  const numbers = new Map(groups.flat().map(({ id }, place) => [id.name, place]));
  const edits = groups.flatMap((group, index) =>
    group.flatMap((declaration, number) => usesOf(declaration).map((use) => replace(use, `${LOADERS[index].name}(${number})`))),
  );

  const source = parseSource(applyEdits(code, edits));
  const bodies: Buffer[] = [];
  let declarations = LOADERS.map((loader, index) => declareLoader(loader, groups.slice(0, index).flat().length)).join('');
  for (const declaration of topFunctions(source)) {
    const number = numbers.get(declaration.id.name);
    if (number === undefined) declarations += source.textOf(declaration);
    else bodies[number] = tokenise(source.textOf(declaration.body).slice(1, -1), 'latin1');
  }
  const tableGlobal = `${TABLE_GLOBAL}=new Uint16Array(E.toArrayBuffer(${CODE_GLOBAL}),0,${bodies.length + 1})`;
  const names = [...globals.slice(0, hotCount), ...LOADERS.map(({ name }) => name), tableGlobal, ...globals.slice(hotCount)];

  const table = Buffer.alloc(2 * (bodies.length + 1));
  let startAt = table.length;
  bodies.forEach((body, number) => {
    table.writeUInt16LE(startAt, 2 * number);
    startAt += body.length;
  });
  table.writeUInt16LE(startAt, 2 * bodies.length);
  return { data: Buffer.concat([table, ...bodies, tokenise(bootCode(source, names, declarations), 'latin1')]), startAt, numbers };
}
