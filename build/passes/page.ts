/**
 * Lays out the code file. A declared function costs about seven blocks even with its code in flash, and the firmware
 * has some three hundred. So only those marked `'resident'` are declared. Each of the others is made from its text
 * when it is needed, by a call such as `$(number)`, and is freed when the call returns.
 *
 * The file is a table of 16-bit offsets, the bodies of the paged functions, and the code that runs at boot.
 */
import type { FunctionDeclaration } from 'acorn';
import { tokenise } from '../tokens.ts';
import { applyEdits, parseSource, replace, topFunctions } from './source.ts';

/** The global that holds the code file. The boot file sets it. */
export const CODE_GLOBAL = '$c';

const PARAMETERS = ['a', 'b', 'c', 'd'];
/** A parameter costs two blocks in every call that is under way, so there is a loader for few of them and one for many. */
const LOADERS = [{ name: '$', parameters: 2 }, { name: '_', parameters: 4 }];

export interface PagedCode {
  data: Buffer;
  /** Where the code that runs at boot begins. */
  startAt: number;
  /** The number of each paged function. */
  numbers: Map<string, number>;
}

function loaderOf(declaration: FunctionDeclaration): string {
  const loader = LOADERS.find(({ parameters }) => declaration.params.length <= parameters);
  if (!loader) throw new Error(`${declaration.id.name} has more than ${PARAMETERS.length} parameters`);
  return loader.name;
}

function declareLoader({ name, parameters }: (typeof LOADERS)[number]): string {
  const names = PARAMETERS.slice(0, parameters).map((parameter) => `"${parameter}"`);
  return `function ${name}(a){return Function(${names.join()},${CODE_GLOBAL}.substring($t[a],$t[a+1]))}`;
}

/** `hotGlobals` are declared first: Espruino finds a global by walking a list. */
export function pageFunctions(code: string, resident: Set<string>, hotGlobals: string[]): PagedCode {
  const before = parseSource(code);
  const paged = topFunctions(before).filter((declaration) => !resident.has(declaration.id.name));
  const variables = paged.map((declaration) => before.top.set.get(declaration.id.name)!);
  // The most used get the shortest numbers.
  variables.sort((first, second) => second.references.length - first.references.length);
  const numbers = new Map(variables.map((variable, number) => [variable.name, number]));
  const edits = variables.flatMap((variable, number) => {
    const call = `${loaderOf(variable.defs[0].node as FunctionDeclaration)}(${number})`;
    return variable.references.map((use) => replace(use.identifier, call));
  });

  const source = parseSource(applyEdits(code, edits));
  const bodies: Buffer[] = [];
  let declarations = '';
  for (const declaration of topFunctions(source)) {
    const number = numbers.get(declaration.id.name);
    if (number === undefined) declarations += source.textOf(declaration);
    else bodies[number] = tokenise(source.textOf(declaration.body).slice(1, -1), 'latin1');
  }
  const statements = source.program.body.filter((node) => node.type !== 'FunctionDeclaration').map((node) => source.textOf(node).replace(/;?$/, ';'));
  const loader =
    `var ${[...hotGlobals, '$t'].join()}=new Uint16Array(E.toArrayBuffer(${CODE_GLOBAL}),0,${bodies.length + 1});` +
    LOADERS.map(declareLoader).join('');

  const table = Buffer.alloc(2 * (bodies.length + 1));
  let startAt = table.length;
  bodies.forEach((body, number) => {
    table.writeUInt16LE(startAt, 2 * number);
    startAt += body.length;
  });
  table.writeUInt16LE(startAt, 2 * bodies.length);
  return { data: Buffer.concat([table, ...bodies, tokenise(loader + declarations + statements.join(''), 'latin1')]), startAt, numbers };
}
