// MQTT's framing, however the network cuts it up.
import mqtt from 'mqtt-packet';
import { envelope, portEvent, requestOfSize, TO_NODE } from '../support/peer.ts';
import { Random } from '../support/random.ts';
import { scenario } from '../support/scenario.ts';
import { analog, output, padded, thing, thingKey } from '../support/things.ts';

const ping = (Data: number) => envelope({ Data }, 1, Data);

scenario('a PUBLISH that arrives one byte at a time is one message', async (t, { broker, peer, levels }) => {
  broker.faults.pieceBytes = 1;
  await peer.setThings([output('pump', 'D5')]);
  await peer.command('pump', 'True');
  t.deepEqual(levels('D5'), [0, 1]);
  t.equal((await peer.health()).refused, '0');
});

scenario(
  'so is the whole handshake',
  async (t, { broker, sim, online }) => {
    broker.faults.pieceBytes = 1;
    await sim.powerOn();
    await online();
    t.equal(broker.connections, 1);
  },
  { simulator: { powered: false } },
);

scenario(
  'SUBACK, two PUBLISHes and half of a third in one read are all delivered, in order',
  async (t, { broker, peer, sim, until }) => {
    broker.faults.suback = 'withhold';
    await sim.powerOn();
    const { messageId } = await until('SUBSCRIBE', () => broker.received('subscribe')[0]);
    const [first, second, third] = [1, 2, 3].map((data) => broker.encodePublish(`${TO_NODE}pingreq`, ping(data)));
    broker.write(Buffer.concat([mqtt.generate({ cmd: 'suback', messageId, granted: [1] }), first, second, third.subarray(0, 50)]));
    await peer.answerTo(2);
    broker.write(third.subarray(50));
    await peer.answerTo(3);
    t.deepEqual(
      peer.messages.filter((message) => message.name === 'pingrsp').map((message) => message.body.Data),
      [1, 2, 3],
    );
  },
  { simulator: { powered: false } },
);

scenario('a stream of commands means the same under random splits', async (t, { broker, peer, levels }) => {
  await peer.setThings([output('pump', 'D5')]);
  const random = new Random(7);
  const wanted = Array.from({ length: 40 }, (_, index) => (index + 1) % 2);
  const stream = Buffer.concat(
    wanted.flatMap((level) => [
      broker.encodePublish(`${TO_NODE}porteventmsg`, envelope({ PortEvents: [portEvent('pump', String(level))] }), {
        qos: random.pick([0, 1] as const),
      }),
      ...(random.chance(0.3) ? [mqtt.generate({ cmd: 'pingresp' })] : []),
    ]),
  );
  // Each piece is written apart, so that the board reads it by itself.
  broker.faults.pieceBytes = stream.length;
  for (let start = 0, size; start < stream.length; start += size)
    broker.write(stream.subarray(start, start + (size = random.pick([1, 2, 3, 60, 200, 700]))));
  await peer.sync();
  t.deepEqual(levels('D5'), [0, ...wanted]);
});

scenario('remaining lengths of 127, 128, 16,383 and 16,384 are read', async (t, { broker, peer }) => {
  const topic = `${TO_NODE}pingreq`;
  for (const length of [127, 128, 16_383, 16_384]) {
    const text = requestOfSize({ Data: length }, length, length - 2 - topic.length);
    const packet = broker.encodePublish(topic, text, { qos: 0 });
    t.equal(packet.length, length + (length < 128 ? 2 : length < 16_384 ? 3 : 4));
    broker.write(packet);
    t.equal((await peer.answerTo(length)).body.Data, length);
  }
});

scenario('remaining lengths of 127 and 128 are written', async (t, { peer }) => {
  // A TR50 answer repeats the topic's suffix, which sets its length to the byte.
  const lengthWith = async (suffix: number) => {
    const name = `tr50/${'s'.repeat(suffix)}`;
    peer.raw(name, '{}');
    return (await peer.expect(name)).packet.length;
  };
  const shortest = await lengthWith(1);
  for (const length of [127, 128]) t.equal(await lengthWith(1 + length - shortest), length);
});

scenario('remaining lengths of 16,383 and 16,384 are written', async (t, { peer }) => {
  const things = Array.from({ length: 15 }, (_, index) => padded(thing(`t${index}`), 865));
  const lengthWith = async (bytes: number) => {
    await peer.setThings([padded(thing('last'), bytes)], 1);
    const answer = await peer.request('thingsget', { Operation: 4 });
    t.equal(answer.body.Data.at(-1).ThingKey, thingKey('last'));
    return answer.packet.length;
  };
  await peer.setThings(things);
  const first = await lengthWith(200);
  for (const length of [16_383, 16_384]) t.equal(await lengthWith(200 + length - first), length);
});

scenario(
  'the packet id is never 0 in more than 65,535 publishes',
  async (t, { broker, peer, sleep }) => {
    await peer.setThings([analog('fast', 'D4', { interval: 10 })]);
    await peer.activate('fast');
    await sleep(660_000);
    const ids = broker
      .received('publish')
      .filter((packet) => packet.qos)
      .map((packet) => packet.messageId);
    t.ok(ids.length > 65_535, `${ids.length} publishes`);
    t.notOk(ids.includes(0));
    t.equal(broker.connections, 1);
  },
  { only: 'node' },
);

const MALFORMED: [string, number[]][] = [
  ['a remaining length of five bytes', [0x30, 0xff, 0xff, 0xff, 0xff, 0x01]],
  ['a reserved packet type', [0xf0, 0x00]],
  ['a packet that only clients send', [0xc0, 0x00]],
  ['a topic longer than its packet', [0x30, 0x04, 0x00, 0x09, 0x61, 0x62]],
  ['a PUBLISH too short for a topic', [0x30, 0x01, 0x00]],
  ['QoS 3', [0x36, 0x05, 0x00, 0x01, 0x61, 0x00, 0x01]],
  ['a PUBACK of the wrong length', [0x40, 0x03, 0x00, 0x01, 0x00]],
  ['a second CONNACK', [0x20, 0x02, 0x00, 0x00]],
  ['an HTTP answer', [...Buffer.from('HTTP/1.1 400 Bad Request\r\n\r\n')]],
];

scenario(
  'malformed MQTT closes the connection, and the node comes back',
  async (t, { broker, peer, levels, log, exact, until, online, sleep }) => {
    await peer.setThings([output('pump', 'D5')]);
    for (const [what, bytes] of MALFORMED) {
      const connections = broker.connections;
      broker.write(Buffer.from(bytes));
      await until(`the close after ${what}`, () => !broker.subscribed || broker.connections > connections, exact ? 100 : undefined);
      await online();
      t.match(log.at(-2)!, /^disconnected: .*MQTT/, what);
      // Backing off ends once a connection has lasted.
      await sleep(1500);
    }
    t.deepEqual(levels('D5'), [0]);
  },
  { settings: { keepalive: 3 } },
);

scenario('half a message is forgotten with its connection', async (t, { broker, peer, levels, reconnect, sleep }) => {
  const text = envelope({ Operation: 2, Status: true, Data: [output('one', 'D5'), output('two', 'D6')] }, 1, 9);
  broker.write(broker.encodePublish(`${TO_NODE}thingsset`, text).subarray(0, -40));
  await sleep(200);
  await reconnect();
  t.deepEqual(await peer.getThings(), []);
  await peer.setThings([output('two', 'D6')]);
  t.deepEqual([levels('D5'), levels('D6')], [[], [0]]);
});
