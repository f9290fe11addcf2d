import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'tape';
import { BOARD_SIDE_FIELDS, CONTROLLER_FIELDS, NODE_FIELDS, WIFI_FIELDS } from '../../host/device/node-fields.ts';
import { DRIVERS, IDENTIFIER_FIELDS, LABEL_FIELDS, SHARED_FIELDS, VIRTUAL_FIELDS } from '../../host/device/thing-fields.ts';
import { expectProblems, head, root } from './support.ts';

const page = readFileSync(join(root, 'docs/device-file.md'), 'utf8');

test("the manual's examples pass the check", (t) => {
  const env = { THINGLET_SECRET: 's', WIFI_PASSWORD: 'long enough', CONTROLLER_PASSWORD: 'c' };
  const examples = [...page.matchAll(/```yaml\n([^`]*)```/g)].map((match) => match[1]);
  t.ok(examples.length >= 3);
  for (const example of examples) expectProblems(t, example.startsWith('things:') ? head() + example : example, [], { env });
  t.end();
});

test('the manual names every setting', (t) => {
  const missing = (text: string, fields: object) => Object.keys(fields).filter((name) => name !== 'pin' && !text.includes(`\`${name}\``));
  const tables = [NODE_FIELDS, BOARD_SIDE_FIELDS, WIFI_FIELDS, CONTROLLER_FIELDS, SHARED_FIELDS, LABEL_FIELDS, IDENTIFIER_FIELDS, VIRTUAL_FIELDS];
  t.deepEqual(tables.flatMap((fields) => missing(page, fields)), []);
  for (const [name, { fields }] of Object.entries(DRIVERS)) {
    t.deepEqual(missing(page.split(`### ${name}\n`)[1].split('###')[0], fields), [], name);
  }
  t.end();
});
