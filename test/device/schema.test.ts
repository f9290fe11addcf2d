import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import test from 'tape';
import { parse } from 'yaml';
import { BOARDS } from '../../hal/boards/index.ts';
import { deviceSchema } from '../../host/device/schema.ts';
import { starterFile } from '../../host/device/starter.ts';
import { DRIVERS } from '../../host/device/thing-fields.ts';
import { head, problemsOf, root, save, withThings } from './support.ts';

const shipped = JSON.parse(readFileSync(join(root, 'device.schema.json'), 'utf8'));
const validate = new Ajv({ strictTypes: false }).compile(shipped);
const env = { WIFI_PASSWORD: 'long enough', THINGLET_SECRET: 's', CONTROLLER_PASSWORD: 'c', PIN: 'D4' };
const verdicts = (text: string) => ({
  schema: validate(parse(text)),
  checker: !problemsOf(text, { env }).some((problem) => / error: /.test(problem)),
});

test('the shipped schema is current (npm run schema)', (t) => {
  t.deepEqual(shipped, JSON.parse(JSON.stringify(deviceSchema())));
  t.end();
});

test('starter files pass both, also with their commented lines switched on', (t) => {
  for (const board of Object.values(BOARDS)) {
    const text = starterFile(board, 'schema.json');
    const full = text.replace(/# (?=(wifi|secret|controller|dial):)/g, '');
    t.notEqual(full, text);
    t.deepEqual([problemsOf(text, { env }), problemsOf(full, { env })], [[], []], board.id);
    t.ok(validate(parse(text)) && validate(parse(full)), board.id);
  }
  t.end();
});

test('schema and checker agree on every setting of every driver', (t) => {
  const names = new Set(Object.values(DRIVERS).flatMap((driver) => Object.keys(driver.fields)));
  const values = {
    pull: ['up', 'none', 'sideways'],
    edge: ['both', 'up'],
    restore: ['last', 'on', 'never'],
    invert: [true, 'maybe'],
    interlock: ['m', 'm'.repeat(33)],
    time: ['25ms', '0.5min', 60000, -1, 'soon', 3e9],
    number: [0, 1, 1.5, 64, 65, -1, 40000, 40001, 1e12, 2e12, 'x'],
  };
  const disagreements: string[] = [];
  const outcomes = new Set();
  for (const driver of [...Object.keys(DRIVERS), undefined]) {
    for (const name of [...names, 'nonsense'].filter((name) => name !== 'pin')) {
      for (const value of values[name] ?? (/^(debounce|pulse|interval)$/.test(name) ? values.time : values.number)) {
        const thing = JSON.stringify({ driver, pin: driver && 'D4', [name]: value });
        const { schema, checker } = verdicts(withThings([`a: ${thing}`], 'sim'));
        outcomes.add(checker);
        if (schema !== checker) disagreements.push(thing);
      }
    }
  }
  t.deepEqual(disagreements, []);
  t.equal(outcomes.size, 2, 'some pass and some fail');
  t.end();
});

test('schema and checker agree on the structure', (t) => {
  save(`import { defineDriver } from 'thinglet/app';\ndefineDriver('probe', { type: 'decimal' });\n`, 'app.ts');
  const good = [
    `${head()}things:\n`,
    withThings(['a:', 'b: { type: decimal, calcAggregates: true, imei: 1, config: { room: 2 } }', 'c: { driver: counter, pin: "${PIN}" }']),
    withThings(['a: { driver: pwm-out, ports: { r: { pin: D4, frequency: 50 }, g: { driver: counter, pin: D18 } } }']),
    `${withThings(['a: { driver: probe, address: x, scale: big }'])}app: app.ts\n`,
  ];
  const bad = [
    'board: esp32\n',
    head('esp99'),
    head().replace('home-1', 'home'),
    head().replace('mqtt:', 'http:'),
    head().replace('ssid', 'sid'),
    `${head()}ca: x\n`,
    withThings(['a b: {}']),
    withThings(['a: { driver: counter }']),
    withThings(['a: { pin: D4 }']),
    withThings(['a: { ports: { b-c: {} } }']),
    withThings(['a: { type: colour }']),
  ];
  for (const text of good) t.deepEqual(verdicts(text), { schema: true, checker: true }, text.split('\n').at(-2));
  for (const text of bad) t.deepEqual(verdicts(text), { schema: false, checker: false }, text.split('\n').at(-2));
  t.end();
});
