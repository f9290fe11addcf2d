// Each stated limit can be reached, and passing it gets a refusal that names it.
import { Limit } from '../../hal/boards/index.ts';
import { requestOfSize } from '../support/peer.ts';
import { scenario, type ScenarioOptions } from '../support/scenario.ts';
import { output, padded, port, thing } from '../support/things.ts';

const many = (count: number, build: (uid: string) => object) => Array.from({ length: count }, (_, index) => build(`t${index}`));

function refusedWith(t: any, { IsSuccess, Message }: any, limit: number) {
  t.deepEqual([IsSuccess, new RegExp(`\\b${limit}\\b`).test(Message)], [false, true], Message);
}

const HEAPS: [string, ScenarioOptions][] = [
  ['', {}],
  [', with a small heap', { only: 'node', simulator: { blocks: 1600 } }],
];

for (const [heap, options] of HEAPS) {
  scenario(
    `a configuration one byte over the limit is refused, and the next command works${heap}`,
    async (t, { peer, level, limits }) => {
      const { messageBytes } = await limits();
      const set = (uid: string, pin: string, syncId: number, bytes: number) => {
        peer.raw('thingsset', requestOfSize({ Operation: 2, Status: true, Data: [output(uid, pin)] }, syncId, bytes));
        return peer.answerTo(syncId);
      };
      t.equal((await set('pump', 'D5', 1, messageBytes)).body.IsSuccess, true);
      refusedWith(t, (await set('lamp', 'D6', 2, messageBytes + 1)).body, messageBytes);
      await peer.command('pump', 'on');
      t.equal(level('D5'), 1);
    },
    options,
  );

  scenario(
    `the number of Things${heap}`,
    async (t, { peer, limits }) => {
      const { things } = await limits();
      refusedWith(t, await peer.trySetThings(many(things + 1, thing)), things);
      await peer.setThings(many(things, thing));
      refusedWith(t, await peer.trySetThings([thing('more')], 1), things);
      t.equal((await peer.getThings()).length, things);
    },
    options,
  );

  scenario(
    `the size of a Thing${heap}`,
    async (t, { peer, limits }) => {
      const { thingBytes } = await limits();
      const big = (bytes: number) => padded(thing('big', {}, [port('big')]), bytes);
      refusedWith(t, await peer.trySetThings([big(thingBytes + 1)]), thingBytes);
      await peer.setThings([big(thingBytes)]);
      t.deepEqual(await peer.getThings(), [big(thingBytes)]);
    },
    options,
  );

  scenario(
    `the number of ports${heap}`,
    async (t, { peer, limits }) => {
      const { ports } = await limits();
      const withPorts = (count: number) => (uid: string) =>
        thing(
          uid,
          {},
          many(count, (portUid) => port(uid, portUid)),
        );
      await peer.setThings(many(ports / 4, withPorts(4)));
      refusedWith(t, await peer.trySetThings([thing('more')], 1), ports);
      t.equal((await peer.states()).length, ports);
    },
    options,
  );
}

scenario('ports in a Thing, and the lengths of ids and states', async (t, { peer }) => {
  const withPorts = (count: number) =>
    thing(
      'a',
      {},
      many(count, (uid) => ({ PortKey: port('a', uid).PortKey })),
    );
  const cases: [number, (size: number) => object][] = [
    [Limit.PortsPerThing, withPorts],
    [Limit.ThingUidLength, (size) => thing('u'.repeat(size))],
    [Limit.PortUidLength, (size) => thing('a', {}, [port('a', 'p'.repeat(size))])],
    // The payload, its list and the Thing are three levels.
    [Limit.Nesting, (size) => thing('a', {}, [], { Extra: JSON.parse('['.repeat(size - 3) + ']'.repeat(size - 3)) })],
  ];
  for (const [limit, build] of cases) {
    await peer.setThings([build(limit)]);
    refusedWith(t, await peer.trySetThings([build(limit + 1)]), limit);
  }
  await peer.command('a', 's'.repeat(Limit.StateLength));
  await peer.command('a', 'x'.repeat(Limit.StateLength + 1));
  t.equal((await peer.state('a')).State, 's'.repeat(Limit.StateLength));
});

scenario(
  'a flood of requests is bounded, and the node answers again afterwards',
  async (t, { broker, peer, log, sleep }) => {
    const before = peer.messages.length;
    broker.stall(true);
    for (let Data = 0; Data < 100; Data++) peer.ask('pingreq', { Data });
    await sleep(1000);
    broker.stall(false);
    await sleep(1000);
    const answered = peer.messages.length - before;
    t.ok(answered >= 8 && answered < 50, `${answered} were answered`);
    t.match(log.at(-1)!, /^refused: .*limit is 8/);
    t.equal(Number((await peer.health()).refused), 100 - answered);
  },
  { only: 'node' },
);
