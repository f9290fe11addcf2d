import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'tape';
import { buildFirmware } from '../../build/index.ts';
import { BOARDS } from '../../hal/boards/index.ts';
import { buildInput } from '../support/rig.ts';

const directory = mkdtempSync(join(tmpdir(), 'thinglet-app-'));
const app = join(directory, 'app.ts');
test.onFinish(() => rmSync(directory, { recursive: true }));

function build(source: string) {
  writeFileSync(app, source);
  return buildFirmware({ ...buildInput(BOARDS.sim), app }).then(() => 'built', (error: Error) => error.message);
}

test('what Espruino cannot run fails the build, with the file and the cause', async (t) => {
  const cases: [string, RegExp][] = [
    ['print(new Map());', /unknown global Map.*use an object/],
    ['print(/colou?r/.test(E.toString(1)));', /\? quantifier.*colou\?r/],
    ['for (let i = 0; i < 3; i++) setTimeout(() => print(i), 1);', /closure over the loop variable/],
    ['print(Math.trunc(getTime()));', /Math\.trunc.*Math\.floor/],
    ['setInterval(tick, 1);\nfunction tick() { print(1); }', /function tick before its declaration/],
    ['print(1);\nconst [a] = process.env.x; print(a);', /app\.ts:2.*destructuring/s],
    ['async function f() { await 1; } f();', /async/],
    ['import "node:fs";', /node:fs/],
    ['const = 1;', /app\.ts:1/],
  ];
  for (const [source, cause] of cases) {
    const message = await build(source);
    t.ok(cause.test(message) && message.includes('app.ts'), message);
  }
});

test('what can be lowered builds, outside any package', async (t) => {
  const source = 'import { read } from "thinglet/app"; class A { n = 2 } print(`${read("a")?.toString()}`, new A().n ** 2, { ...process.env });';
  t.equal(await build(source), 'built');
});

test('the command line prints the cause without a stack, and writes nothing', (t) => {
  writeFileSync(app, 'print(new Set());');
  writeFileSync(join(directory, 'device.yaml'), 'board: sim\nnodeKey: home-1\nbroker: mqtt://127.0.0.1:1\napp: ./app.ts\n');
  const thinglet = fileURLToPath(new URL('../../bin/thinglet.js', import.meta.url));
  const run = spawnSync(process.execPath, [thinglet, 'build', 'device.yaml', '--out', 'out'], { cwd: directory, encoding: 'utf8' });
  t.deepEqual([run.status, readdirSync(directory).includes('out')], [1, false]);
  t.match(run.stderr, /unknown global Set/);
  t.doesNotMatch(run.stderr, /^\s+at /m);
  t.end();
});
