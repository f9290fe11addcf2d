// Bad input is refused by name. None of it moves a pin or stops the node.
import { envelope, portEvent } from '../support/peer.ts';
import { Random } from '../support/random.ts';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { analog, counter, input, keyOf, output, port, pwm, thing, thingKey } from '../support/things.ts';

/** Sets up two outputs, and returns a check that nothing has happened to them or to the connection. */
async function withOutputs(t: any, { peer, driven, broker }: Rig) {
  await peer.setThings([output('pump', 'D5'), pwm('fan', 'D6'), input('door', 'D4')]);
  const [things, moves] = [await peer.getThings(), driven.length];
  return async () => t.deepEqual([await peer.getThings(), driven.length, broker.connections], [things, moves, 1], 'nothing has changed');
}

const switchOn = JSON.stringify({ PortEvents: [portEvent('pump', 'True')] });
const quoted = JSON.stringify(switchOn);

const BAD_PAYLOADS = [
  '',
  'junk',
  '[]',
  'null',
  '"text"',
  switchOn.slice(0, -1),
  `${switchOn}x`,
  switchOn + switchOn,
  switchOn.replace('}]', '},]'),
  switchOn.replaceAll('"', "'"),
  switchOn.replace('"RevNum":0', '"RevNum":0x1'),
  switchOn.replace('"RevNum":0', '"RevNum":[-]'),
  switchOn.replace('"RevNum":0', '"RevNum":01'),
  switchOn.replace('{', '{/**/'),
  switchOn.replace('True', 'True\\x20'),
  switchOn.replace('True', 'True\n'),
  switchOn.replace(']}', '],"More":}'),
  '{"PortEvents":7}',
  '{"PortEvents":[7]}',
  `{"PortEvents":${JSON.stringify(portEvent('pump', 'True'))}}`,
];

scenario('a malformed envelope is counted and dropped', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  const good = `{"Flags":0,"SyncId":0,"Payload":${quoted}}`;
  const bad = [
    '',
    'junk',
    '{}',
    '[]',
    `[${good}]`,
    switchOn,
    good.slice(0, -1),
    good.slice(0, -2),
    good.slice(1),
    `${good}x`,
    good + good,
    `{"Flags":0,"SyncId":0,"Payload":${switchOn}}`,
    '{"Flags":0,"SyncId":0,"Payload":null}',
    good.replace('"Flags":0', '"Flags":7'),
    good.replace('"Flags":0', '"Flags":"x"'),
    good.replace(',', ' '),
    Buffer.from(good.replace('True', 'True\xff'), 'latin1'),
    Buffer.alloc(300),
  ];
  for (const [index, text] of bad.entries()) {
    rig.peer.raw('porteventmsg', text);
    t.equal(
      (await rig.peer.health()).refused,
      String(index + 1),
      JSON.stringify(String(text).slice(0, 40) + '…' + String(text).slice(-20)),
    );
  }
  await unchanged();
});

scenario('a malformed payload is counted and dropped', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  for (const [index, payload] of BAD_PAYLOADS.entries()) {
    rig.peer.send('porteventmsg', payload);
    t.equal((await rig.peer.health()).refused, String(index + 1), JSON.stringify(payload));
  }
  await unchanged();
});

scenario('a malformed payload in a request gets a failing answer', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  for (const name of ['thingsset', 'thingsget', 'portstatereq', 'pingreq', 'nodeinforeq', 'nodeunpairedreq']) {
    for (const payload of ['junk', '{"Operation":2,"Status":true,"Data":[]']) {
      const { body } = await rig.peer.request(name, payload);
      t.deepEqual([body.IsSuccess, /JSON/.test(body.Message)], [false, true], `${name}: ${body.Message}`);
    }
  }
  await unchanged();
});

scenario('a State that does not parse moves no pin', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  const states = {
    pump: ['maybe', '', ' ', '2', 'tru', 'constructor', null, undefined, {}, ['True'], 0.5],
    fan: ['half', '', '1.5', '-0.1', '0x1', '0.5x', '0,5', 'NaN', 'Infinity', '1e999', '9'.repeat(100), null, [0.5]],
    door: ['True'],
    nope: ['True'],
  };
  for (const [name, list] of Object.entries(states)) for (const state of list) await rig.peer.command(name, state);
  t.equal((await rig.peer.health()).refused, String(Object.values(states).flat().length));
  await unchanged();
});

scenario('one bad event does not spoil the others in its message', async (t, { peer, level }) => {
  await peer.setThings([output('pump', 'D5')]);
  peer.send('porteventmsg', { PortEvents: [portEvent('nope', 'True'), portEvent('pump', 'True'), portEvent('pump', 'maybe')] });
  t.deepEqual([(await peer.health()).refused, level('D5')], ['2', 1]);
});

scenario('a refused State does not use up its RevNum', async (t, { peer, level }) => {
  await peer.setThings([output('pump', 'D5')]);
  await peer.command('pump', 'maybe', 9);
  await peer.command('pump', 'on', 9);
  t.equal(level('D5'), 1);
});

scenario("other nodes' keys are refused by name", async (t, rig) => {
  const { peer, log } = rig;
  const unchanged = await withOutputs(t, rig);
  for (const other of [keyOf('pump').replace('-7-', '-8-'), keyOf('pump').replace('-7-', '-77-'), 'pump-0']) {
    peer.send('porteventmsg', { PortEvents: [{ PortKey: other, State: 'True' }] });
    await peer.sync();
    t.ok(log.at(-1)!.includes(other), log.at(-1));
  }
  const foreign = thingKey('lamp').replace('-7-', '-8-');
  for (const bad of [{ ...output('lamp', 'D7'), ThingKey: foreign }, thing('lamp', {}, [{ ...port('lamp'), PortKey: `${foreign}-0` }])]) {
    const { IsSuccess, Message } = await peer.trySetThings([bad]);
    t.deepEqual([IsSuccess, Message.includes(foreign)], [false, true], Message);
  }
  await unchanged();
});

scenario('__proto__ keys and deep nesting are refused by name', async (t, rig) => {
  const { peer, log } = rig;
  const unchanged = await withOutputs(t, rig);
  const set = JSON.stringify({ Operation: 2, Status: true, Data: [{ ...output('lamp', 'D7'), Extra: 0 }] });
  const payloads: [string, RegExp][] = [
    [set.replace('"Extra":0', '"__proto__":{"x":1}'), /__proto__/],
    [set.replace('"Extra":0', '"\\u005f_proto__":{"x":1}'), /__proto__/],
    ['{"__proto__":{"Operation":2,"Status":true,"Data":[]}}', /__proto__/],
    [set.replace(':0}]', `:${'['.repeat(20)}${']'.repeat(20)}}]`), /nest|deep/],
    [set.replace(':0}]', `:${'{"a":'.repeat(2000)}0${'}'.repeat(2000)}}]`), /nest|deep/],
    [`{"Extra":${'['.repeat(20_000)}`, /nest|deep/],
  ];
  for (const [payload, cause] of payloads) {
    const { body } = await peer.request('thingsset', payload);
    t.deepEqual([body.IsSuccess, cause.test(body.Message)], [false, true], body.Message);
  }
  peer.send('porteventmsg', `{"PortEvents":[{"PortKey":"${keyOf('pump')}","__proto__":{"State":"True"}}]}`);
  await peer.sync();
  t.match(log.at(-1)!, /^refused: .*__proto__/);
  await unchanged();
});

scenario('a wrong Thing is refused with its name, the setting and the reason', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  const twoPorts = [port('bad', 'a'), port('bad', 'b')];
  const cases: [object[], RegExp][] = [
    [[thing('bad', { driver: 'servo', pin: 'D9' })], /bad.*driver.*servo/],
    [[thing('bad', { driver: 'constructor', pin: 'D9' })], /bad.*driver.*constructor/],
    [[thing('bad', { driver: 'digital-out' })], /bad.*pin.*missing/],
    ...['D33', 'D261', '5', 'LED1', 'D5;x', 'constructor'].map((pin): [object[], RegExp] => [
      [output('bad', pin)],
      new RegExp(`bad.*pin.*${pin}`),
    ]),
    [[output('bad', 'D5')], /bad.*D5.*twice.*pump/],
    [[output('one', 'D9'), input('bad', 'd9')], /bad.*D9.*twice.*one/],
    [[thing('bad', { driver: 'digital-out', pin: 'D9' }, twoPorts)], /bad.*D9.*twice/],
    [[input('bad', 'D9'), input('bad', 'D10')], /bad.*twice/],
    [[thing('bad', {}, [port('bad'), port('bad')])], /bad.*twice/],
    [[thing('bad', {}, [port('pump')])], /bad.*another Thing/],
    [[thing('b d')], /b d/],
    [[{ ...thing('bad'), Config: 'pin=D9' }], /bad.*Config/],
    [[{ ...thing('bad'), Ports: [7] }], /bad.*Ports/],
    [[input('bad', 'D9', { debounce: -1 })], /bad.*debounce.*-1/],
    [[input('bad', 'D9', { invert: 'maybe' })], /bad.*invert.*maybe/],
    [[output('bad', 'D9', { restore: 'always' })], /bad.*restore.*always/],
    [[output('bad', 'D9', { pulse: '30s' })], /bad.*pulse.*30s/],
    [[analog('bad', 'D9', { interval: 0 })], /bad.*interval/],
    [[analog('bad', 'D9', { samples: 1e6 })], /bad.*samples/],
    [[analog('bad', 'D9', { scale: 'NaN' })], /bad.*scale/],
    [[analog('bad', 'D9', { delta: -1 })], /bad.*delta/],
    [[pwm('bad', 'D9', { frequency: 0 })], /bad.*frequency/],
    [[counter('bad', 'D9', { edge: 'up' })], /bad.*edge.*up/],
    [[thing('bad', { calcAggregates: true })], /bad.*calcAggregates/],
  ];
  for (const [things, cause] of cases) {
    const { IsSuccess, Message } = await rig.peer.trySetThings(things, 1);
    t.deepEqual([IsSuccess, cause.test(Message)], [false, true], `${cause}: ${Message}`);
  }
  await unchanged();
});

scenario('a ThingsSet without a usable Operation, Status or Data changes nothing', async (t, rig) => {
  const unchanged = await withOutputs(t, rig);
  const payloads = [
    {},
    { Operation: 4, Data: [] },
    { Operation: 2, Status: false, Data: [] },
    { Operation: 2 },
    { Operation: 2, Data: {} },
    { Operation: 2, Data: [null] },
    { Operation: 2, Data: [{}] },
  ];
  for (const payload of payloads) t.equal((await rig.peer.request('thingsset', payload)).body.IsSuccess, false, JSON.stringify(payload));
  await unchanged();
});

scenario('damaged messages never stop the node, and only sound JSON moves a pin', async (t, rig) => {
  const { peer, driven } = rig;
  await peer.setThings([output('pump', 'D5')]);
  const random = new Random(11);
  const good = envelope({ PortEvents: [portEvent('pump', 'True', 0)], SeqNo: 0 });
  const asksForOn = (text: string) => {
    try {
      return JSON.parse(JSON.parse(text).Payload).PortEvents.some(
        (event: any) => event.PortKey === keyOf('pump') && /^\s*true\s*$/i.test(event.State),
      );
    } catch {
      return false;
    }
  };
  const wrong = [];
  for (let round = 0; round < (rig.exact ? 1500 : 100); round++) {
    const at = random.integer(0, good.length - 1);
    const text = good.slice(0, at) + random.pick(['', ...'"\\{}[],:0-e \0é']) + good.slice(at + random.integer(0, 2));
    driven.length = 0;
    peer.raw('porteventmsg', text);
    await peer.sync();
    if (driven.length > 0 && !asksForOn(text)) wrong.push(text);
  }
  t.deepEqual(wrong, []);
  t.equal(rig.broker.connections, 1);
});
