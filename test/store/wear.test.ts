// However fast values change, writes stay within their allowance, and a cut loses no more than the stated minutes.
import { portEvent } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { analog, counter, input, output, pwm } from '../support/things.ts';
import { Kind, recordsOf } from './pages.ts';
import { catchUp, goOffline, HOUR, MINUTE, onEachLayout, pinsOf, pulse, stateTable, toggle } from './steps.ts';

const BURST = 6;

const stateRecords = ({ sim }: Rig) => recordsOf(sim.flash, Kind.State).length;

scenario('PWM with restore: last changes 15 times a second for an hour', async (t, rig) => {
  const { peer, sim, broker, driven, sleep, powerCycle, level } = rig;
  await peer.setThings([pwm('fan', 'D5', { restore: 'last' })]);
  const { flashWrites } = await sim.stats();
  driven.length = 0;
  for (let change = 1; change <= 15 * 3600; change++) {
    peer.send('porteventmsg', { PortEvents: [portEvent('fan', `${change / 100_000}`)] }, { qos: 0 });
    await sleep(1000 / 15);
  }
  const writes = (await sim.stats()).flashWrites - flashWrites;
  t.deepEqual([driven.length, broker.connections], [54_000, 1]);
  t.ok(writes >= 12 && writes <= BURST + 12, `${writes} writes`);
  await sleep(5 * MINUTE);
  await powerCycle();
  t.equal(level('D5'), 0.54, 'the last value is saved in the end');
}, { only: 'node' });

onEachLayout('a cut loses at most saveMinutes of a busy counter', async (t, rig) => {
  const { peer, board, powerCycle } = rig;
  const { meter } = pinsOf(rig);
  const period = board.flash.saveMinutes * 60;
  await peer.setThings([counter('meter', meter)]);
  const records = stateRecords(rig);
  await pulse(rig, meter, 3600, 1000);
  t.ok(stateRecords(rig) - records <= BURST + 3600 / period, `${stateRecords(rig) - records} saves in an hour`);
  const losses = [];
  for (const seconds of [0, 5, period, 2 * period, period + 100]) {
    await pulse(rig, meter, seconds, 1000);
    const counted = +(await stateTable(rig)).meter;
    await powerCycle();
    losses.push(counted - +(await stateTable(rig)).meter);
  }
  t.ok(losses.every((loss) => loss >= 0 && loss <= period) && Math.max(...losses) > period / 2, `seconds lost: ${losses}`);
});

scenario('a rare pulse or command is safe within a second, also beside a busy meter', async (t, rig) => {
  const { peer, sleep, powerCycle } = rig;
  await peer.setThings([counter('meter', 'D4'), output('relay', 'D5', { restore: 'last' })]);
  await pulse(rig, 'D4', 1);
  await sleep(1000);
  await powerCycle();
  t.equal((await stateTable(rig)).meter, '1');
  await pulse(rig, 'D4', 600, 1000);
  await peer.command('relay', 'on');
  await sleep(100);
  await powerCycle();
  t.equal((await stateTable(rig)).relay, 'True');
}, { only: 'node' });

scenario('a node that is online and keeps nothing writes only to reserve RevNums', async (t, rig) => {
  const { peer, sim, sleep } = rig;
  await peer.setThings([input('key', 'D4'), analog('probe', 'D6', { interval: 60_000 }), counter('meter', 'D7')]);
  await peer.activate('key');
  const { flashWrites } = await sim.stats();
  await toggle(rig, 'D4', 2000);
  await sleep(24 * HOUR);
  t.deepEqual([peer.events.length, (await sim.stats()).flashWrites - flashWrites], [2000, 2]);
}, { only: 'node' });

scenario('an input that chatters through a long outage is thinned out, and what is left out is counted', async (t, rig) => {
  const { peer, sim } = rig;
  await peer.setThings([input('key', 'D4')]);
  await peer.activate('key');
  await goOffline(rig);
  const times = await toggle(rig, 'D4', 26_000, 100);
  const stored = recordsOf(sim.flash, Kind.Event).at(-1)!.tag + 1;
  t.ok(Math.abs(stored - (20_000 + 2600 / 2)) <= 2, `${stored} were stored: the burst, and then one in two seconds`);
  await catchUp(rig);
  t.deepEqual([peer.events.length, (await peer.health()).dropped, times.at(-1)! - peer.events.at(-1).Timestamp <= 2000], [1000, '25000', true]);
}, { only: 'node' });
