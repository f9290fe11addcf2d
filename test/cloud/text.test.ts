import test from 'tape';
import { bars } from '../../host/cli/output/bars.ts';
import { csvLine, printable, table } from '../../host/cli/output/text.ts';
import { diffThings } from '../../host/cloud/diff.ts';
import { findPort, listPorts, parseState, PortType } from '../../host/cloud/index.ts';
import { NODE_KEY, thing } from './fake-node.ts';

test('text cannot command a terminal, and stays the same in JSON', (t) => {
  const hostile = 'a\x1b[2J\x9b\r\n\u202eé温度';
  t.equal(printable(hostile), 'a\\u001b[2J\\u009b\\u000d\\u000a\\u202eé温度');
  t.equal(JSON.parse(printable(JSON.stringify(hostile))), hostile);
  t.end();
});

test('text cannot become a formula or another cell', (t) => {
  t.equal(csvLine(['=1+1', '@a', ' -2', 'a,"b"', 'x\ny', -2.5]), `'=1+1,'@a,' -2,"a,""b""",x\\u000ay,-2.5`);
  t.end();
});

test('tables and bars line up', (t) => {
  t.deepEqual(
    table(
      [
        ['温度', '1'],
        ['abc', '100'],
      ],
      [1],
    ),
    ['温度    1', 'abc   100'],
  );
  t.deepEqual(bars([0, 1, 4], 2), ['', '▌', '██']);
  t.deepEqual(bars([-2, 0, 2], 2), ['', '█', '██']);
  t.deepEqual(bars([0, 0], 2), ['', '']);
  t.end();
});

test('a State parses only as its own type', (t) => {
  const parse = (type: PortType, ...states: string[]) => states.map((state) => parseState(type, state));
  t.deepEqual(parse(PortType.Boolean, 'True', 'OFF', '1', '2', ''), [true, false, true, undefined, undefined]);
  t.deepEqual(parse(PortType.Decimal, '-.5', '1e3', '', '0x10', '1,5', '1e999'), [-0.5, 1000, undefined, undefined, undefined, undefined]);
  t.deepEqual(parse(PortType.Integer, '12', '1.5'), [12, undefined]);
  t.end();
});

test('a port is found by label, key or name, and never guessed', (t) => {
  const rgb = thing('rgb-1');
  rgb.Ports = ['r', 'g'].map((uid) => ({ ...rgb.Ports[0], PortKey: `user-7-rgb-1-${uid}`, Name: `${uid}-name` }));
  const ports = listPorts(NODE_KEY, [{ ...thing('a'), Name: 'b' }, { ...thing('b'), Name: 'Big lamp' }, rgb]);
  const names = ['b', 'b.0', 'Big lamp', 'rgb-1.g', 'rgb-1.r-name', 'user-7-rgb-1-r'];
  t.deepEqual(
    names.map((name) => findPort(ports, name).label),
    ['b', 'b', 'b', 'rgb-1.g', 'rgb-1.r', 'rgb-1.r'],
  );
  t.throws(() => findPort(ports, 'rgb-1'), /Choose one of: rgb-1.r, rgb-1.g/);
  t.throws(() => findPort(ports, 'c'), /no port "c". It has: a, b, rgb-1.r, rgb-1.g/);
  t.end();
});

test('a diff shows settings, and ignores what the node fills in', (t) => {
  const current = [thing('a', { driver: 'counter', pin: 'D1', pull: 'up' }, { State: '5', RevNum: 9, Type: 1 }), thing('v')];
  t.deepEqual(diffThings(NODE_KEY, current, [thing('v'), thing('a', { pull: 'up', pin: 'D1', driver: 'counter' })]), []);
  t.deepEqual(diffThings(NODE_KEY, current, [thing('a', { driver: 'counter', pin: 'D2' }), thing('v', {}, { Type: 6 })]), [
    {
      thing: 'a',
      action: 'change',
      settings: [
        { name: 'pin', from: 'D1', to: 'D2' },
        { name: 'pull', from: 'up', to: undefined },
      ],
    },
    { thing: 'v', action: 'change', settings: [{ name: 'port 0 type', from: 'boolean', to: 'string' }] },
  ]);
  t.end();
});
