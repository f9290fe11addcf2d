import { buildSync } from 'esbuild';
import test from 'tape';
import { checkDialect, ESPRUINO_ESBUILD_OPTIONS } from '../../build/dialect/index.ts';
import { ACCEPTED, REFUSED } from './cases.ts';

const bundle = (contents: string) =>
  buildSync({ ...ESPRUINO_ESBUILD_OPTIONS, stdin: { contents, loader: 'ts' }, write: false, logLevel: 'silent' }).outputFiles[0].text;

test('each construct that Espruino gets wrong is named', (t) => {
  for (const [code, words] of REFUSED) {
    const messages = checkDialect(code, ['r']);
    t.ok(messages.some((message) => message.includes(words)), `${code} gives ${JSON.stringify(messages)}`);
  }
  t.end();
});

test('code that works raises no alarm', (t) => {
  for (const code of ACCEPTED) t.deepEqual(checkDialect(code, ['r']), [], code);
  t.end();
});

test('there is one message a use, in source order, with a quotation and a remedy', (t) => {
  t.deepEqual(checkDialect('var a = new Map();\nvar b = /x?/;\nvar c = new Map;'), [
    'Espruino cannot run the unknown global Map, in `new Map()`: use an object',
    'Espruino cannot run a regex with the ? quantifier, in `/x?/`: use * or two alternatives',
    'Espruino cannot run the unknown global Map, in `new Map`: use an object',
  ]);
  t.ok(checkDialect(`a:{${'print(1);'.repeat(100)}}`)[0].length < 160, 'long code is cut short');
  t.match(checkDialect('var = 1')[0], /syntax error.*1:4/);
  t.match(checkDialect('new RegExp("(")')[0], /regex with a syntax error/);
  t.end();
});

test('limits that only a board shows', (t) => {
  t.deepEqual(checkDialect(`/${'a'.repeat(24)}|${'[bc]+'.repeat(24)}/`), []);
  t.match(checkDialect(`/${'a'.repeat(25)}/`)[0], /more than 24 atoms/);
  t.match(checkDialect(`/(${'a'.repeat(23)})/`)[0], /more than 24 atoms/, 'brackets count');
  t.match(checkDialect('print("\\u20ac")')[0], /above \\u00ff/);
  t.deepEqual(checkDialect('print("€\\u00e9")'), []);
  t.end();
});

test('the esbuild options lower what can be lowered, and refuse the rest', (t) => {
  const lowered = 'class A { x = 1 } let a: any = new A(); a.y ??= 2 ** a?.x; print(`${a.y}\n`, require("Storage"))';
  t.deepEqual(checkDialect(bundle(lowered)), []);
  t.deepEqual(checkDialect(bundle('print({ ...process.env, a: 1 })')), []);
  for (const code of ['const [a] = E.x; print(a)', 'print((a = 1) => a)', 'print(...E.x)', 'print(function* () {})']) {
    t.throws(() => bundle(code), /not supported/, code);
  }
  t.end();
});
