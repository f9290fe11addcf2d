// The drivers digital-in, analog-in and counter, with all their settings.
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { analog, counter, input, port, thing } from '../support/things.ts';

function pulse({ sim }: Rig, pins: string[], count: number) {
  for (let edge = 0; edge < 2 * count; edge++) for (const pin of pins) sim.setPin(pin, (edge + 1) % 2);
}

scenario('digital-in: pull and invert', async (t, { peer, sim }) => {
  const things = [
    input('none', 'D3'),
    input('up', 'D4', { pull: 'up' }),
    input('down', 'd5', { pull: 'Down' }),
    input('key', 'D6', { pull: 'up', invert: 'True' }),
  ];
  await peer.setThings(things);
  await peer.activate('none', 'up', 'down', 'key');
  t.deepEqual(
    ['D3', 'D4', 'D5', 'D6'].map((pin) => sim.pins()[pin].mode),
    ['input', 'input_pullup', 'input_pulldown', 'input_pullup'],
  );
  t.deepEqual(
    (await peer.states()).map((state) => state.State),
    ['False', 'True', 'False', 'False'],
  );
  sim.setPin('D4', 0);
  sim.setPin('D6', 0);
  t.deepEqual([await peer.reported('up', 1), await peer.reported('key', 1)], [['False'], ['True']]);
});

scenario('digital-in: debounce gives one event for a bouncing press, and none for a glitch', async (t, { peer, sim, sleep, settle }) => {
  await peer.setThings([input('key', 'D4', { debounce: 50 })]);
  await peer.activate('key');
  for (const level of [1, 0, 1, 0, 1]) sim.setPin('D4', level);
  await peer.reported('key', 1);
  for (const level of [0, 1]) sim.setPin('D4', level);
  await sleep(150);
  await settle();
  t.deepEqual(await peer.reported('key', 1), ['True']);
});

scenario(
  'digital-in: debounce is in milliseconds, whatever the wall clock does',
  async (t, { peer, sim, sleep }) => {
    await peer.setThings([input('key', 'D4', { debounce: 500 })]);
    await peer.activate('key');
    sim.setPin('D4', 1);
    sim.setClock(Date.UTC(2036, 0, 1));
    await sleep(495);
    t.equal(peer.events.length, 0);
    await sleep(10);
    t.equal(peer.events.length, 1);
  },
  { only: 'node' },
);

scenario('analog-in: scale and offset', async (t, { peer, sim }) => {
  sim.setPin('D4', 0.25);
  await peer.setThings([analog('heat', 'D4', { interval: 100, scale: 330, offset: -100.25 })]);
  await peer.activate('heat');
  t.deepEqual((await peer.reported('heat', 2)).slice(0, 2), ['-17.75', '-17.75']);
});

scenario('analog-in: samples are averaged', async (t, { peer, sim }) => {
  await sim.evaluate('SAMPLES=0;global.analogRead=function(){return ++SAMPLES%4?0:1};0');
  await peer.setThings([analog('soil', 'D4', { interval: 100, samples: 4 })]);
  await peer.activate('soil');
  t.deepEqual((await peer.reported('soil', 2)).slice(0, 2), ['0.25', '0.25']);
});

scenario('analog-in: delta is measured from the last report, so drift is not lost', async (t, { peer, sim, sleep, settle }) => {
  sim.setPin('D4', 0.5);
  await peer.setThings([analog('soil', 'D4', { interval: 50, delta: 0.1 })]);
  await peer.activate('soil');
  await peer.reported('soil', 1);
  for (const level of [0.54, 0.58]) {
    sim.setPin('D4', level);
    await sleep(150);
  }
  await settle();
  t.equal((await peer.state('soil')).State, '0.58', 'the state follows the pin meanwhile');
  sim.setPin('D4', 0.6);
  await peer.reported('soil', 2);
  sim.setPin('D4', 0.25);
  t.deepEqual(await peer.reported('soil', 3), ['0.5', '0.6', '0.25']);
});

scenario(
  'analog-in: interval, a second by default, and ConfFlags 8 suppresses identical events',
  async (t, { peer, sleep }) => {
    const calm = thing('calm', { driver: 'analog-in', pin: 'D6' }, [port('calm', '0', { ConfFlags: 8 })]);
    await peer.setThings([analog('quick', 'D4'), analog('slow', 'D5', { interval: 10_000 }), calm]);
    await peer.activate('quick', 'slow', 'calm');
    await sleep(60_500);
    t.deepEqual(
      ['quick', 'slow', 'calm'].map((name) => peer.eventsOf(name).length),
      [60, 6, 1],
    );
  },
  { only: 'node' },
);

scenario('counter: edge and pull', async (t, rig) => {
  const { peer, sim } = rig;
  const things = [
    counter('plain', 'D3'),
    counter('falling', 'D4', { edge: 'falling' }),
    counter('both', 'D5', { edge: 'both' }),
    counter('up', 'D6', { pull: 'up' }),
  ];
  await peer.setThings(things);
  pulse(rig, ['D3', 'D4', 'D5'], 3);
  for (const pin of ['D3', 'D4', 'D5']) sim.setPin(pin, 1);
  await rig.settle();
  t.deepEqual(
    (await peer.states()).map((state) => state.State),
    ['4', '3', '7', '0'],
  );
  t.equal(sim.pins().D6.mode, 'input_pullup');
});

scenario('counter: debounce', async (t, rig) => {
  const { peer, sim } = rig;
  await peer.setThings([counter('meter', 'D4', { debounce: 20, interval: 10 })]);
  await peer.activate('meter');
  pulse(rig, ['D4'], 3);
  sim.setPin('D4', 1);
  await peer.reported('meter', 1);
  await rig.settle();
  t.deepEqual([await peer.reported('meter', 1), (await peer.state('meter')).State], [['1'], '1']);
});

scenario(
  'counter: the total is reported at most once an interval, and only after pulses',
  async (t, rig) => {
    const { peer, sleep } = rig;
    await peer.setThings([counter('meter', 'D4', { interval: 10_000 })]);
    await peer.activate('meter');
    await sleep(60_000);
    t.equal(peer.events.length, 0);
    for (let second = 0; second < 35; second++) {
      pulse(rig, ['D4'], 2);
      await sleep(1001);
    }
    await sleep(600_000);
    t.deepEqual(await peer.reported('meter', 1), ['20', '40', '60', '70']);
  },
  { only: 'node' },
);

scenario('counter: the total outlasts a change of settings, but not its Thing', async (t, rig) => {
  const { peer } = rig;
  const totalAfter = async (things: object[]) => {
    await peer.setThings(things);
    pulse(rig, ['D4'], 2);
    await rig.settle();
    return (await peer.state('meter')).State;
  };
  t.equal(await totalAfter([counter('meter', 'D4')]), '2');
  t.equal(await totalAfter([counter('meter', 'D4', { interval: 5000 })]), '4');
  await peer.setThings([]);
  t.equal(await totalAfter([counter('meter', 'D4')]), '2');
});
