/**
 * Lays out the code file. A declared function costs about seven blocks even with its code in flash, and the firmware
 * has some three hundred. So only those marked `'resident'` are declared. Each of the others is made from its text
 * when it is needed, by `$(number)`, and is freed when the call returns.
 *
 * The file is a table of 16-bit offsets, the bodies of the paged functions, and the code that runs at boot.
 */
import type { FunctionDeclaration } from 'acorn';
import { tokenise } from '../tokens.ts';
import { applyEdits, parseSource, replace, topFunctions } from './source.ts';

/** The global that holds the code file. The boot file sets it. */
export const CODE_GLOBAL = '$c';

const PARAMETERS = ['a', 'b', 'c', 'd'];

export interface PagedCode {
  data: Buffer;
  /** Where the code that runs at boot begins. */
  startAt: number;
  /** The number of each paged function. */
  numbers: Map<string, number>;
}

function checkPageable(declaration: FunctionDeclaration): void {
  if (declaration.params.length > PARAMETERS.length) throw new Error(`${declaration.id.name} has more than ${PARAMETERS.length} parameters`);
}

/** `hotGlobals` are declared first: Espruino finds a global by walking a list. */
export function pageFunctions(code: string, resident: Set<string>, hotGlobals: string[]): PagedCode {
  const before = parseSource(code);
  const paged = topFunctions(before).filter((declaration) => !resident.has(declaration.id.name));
  paged.forEach(checkPageable);
  const variables = paged.map((declaration) => before.top.set.get(declaration.id.name)!);
  // The most used get the shortest numbers.
  variables.sort((first, second) => second.references.length - first.references.length);
  const numbers = new Map(variables.map((variable, number) => [variable.name, number]));
  const edits = variables.flatMap((variable, number) => variable.references.map((use) => replace(use.identifier, `$(${number})`)));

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
    `function $(a){return Function(${PARAMETERS.map((name) => `"${name}"`).join()},${CODE_GLOBAL}.substring($t[a],$t[a+1]))}`;

  const table = Buffer.alloc(2 * (bodies.length + 1));
  let startAt = table.length;
  bodies.forEach((body, number) => {
    table.writeUInt16LE(startAt, 2 * number);
    startAt += body.length;
  });
  table.writeUInt16LE(startAt, 2 * bodies.length);
  return { data: Buffer.concat([table, ...bodies, tokenise(loader + declarations + statements.join(''), 'latin1')]), startAt, numbers };
}
