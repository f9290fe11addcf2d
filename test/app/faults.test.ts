import { fileURLToPath } from 'node:url';
import type { Test } from 'tape';
import { Operation } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { input, output, thing } from '../support/things.ts';

const appAt = (name: string) => fileURLToPath(new URL(`apps/${name}.ts`, import.meta.url));
const options = { app: appAt('faulty'), expectedFaults: /^error: .*(app fault|unknown port|not a value)/ };

/** The node takes Things, drives a pin and reports an edge, on the connection that it had. */
async function stillWorks(t: Test, rig: Rig, connections = 1) {
  await rig.peer.setThings([output('relay', 'D10'), input('door', 'D11')]);
  await rig.peer.activate('door');
  await rig.peer.command('relay', 'True');
  await rig.until('the relay', () => rig.level('D10') === 1);
  rig.sim.setPin('D11', 1);
  t.deepEqual([await rig.peer.reported('door', 1), rig.broker.connections], [['True'], connections], 'the runtime still works');
}

scenario('an exception while the app loads is logged and counted, and never leads to safe mode', async (t, rig) => {
  await rig.peer.setThings([output('lamp', 'D2')]);
  for (let boot = 0; boot < 4; boot++) await rig.powerCycle();
  t.equal(rig.log.filter((line) => /^error: .*app fault at load/.test(line)).length, 5);
  t.equal((await rig.peer.health()).errors, '1');
  await stillWorks(t, rig, 5);
}, { ...options, app: appAt('throws-at-load') });

scenario("an exception in any of a driver's functions goes no further", async (t, rig) => {
  const { peer, logged } = rig;
  const refusal = await peer.trySetThings([thing('a', { driver: 'badCheck' })]);
  t.deepEqual([refusal.IsSuccess, /app fault in check/.test(refusal.Message)], [false, true]);

  const names = ['badMeasure', 'badStop', 'badWrite', 'badReport'];
  await peer.setThings(names.map((name) => thing(name, { driver: name })));
  await peer.activate(...names);
  await logged(/app fault in measure/);
  await logged(/'many' is not a value/);
  await peer.command('badWrite', '3');
  await logged(/app fault in write/);
  t.equal((await peer.state('badWrite')).State, '', 'a write that failed changes no state');
  await peer.activate();
  await logged(/app fault in stop/);

  const { Data } = (await peer.request('thingsget', { Operation: Operation.Scan, ThingKey: '', RevNum: 0 })).body;
  await logged(/app fault in scan/);
  t.ok(Data.some((offered: any) => offered.Name === 'Found'), 'other drivers are still asked');
  t.deepEqual([peer.events, (await peer.health()).errors], [[], '5']);
  await stillWorks(t, rig);
}, options);

scenario('an exception in a listener or a timer stops neither the next listener nor the runtime', async (t, rig) => {
  const { peer, logged, until, level } = rig;
  await peer.setThings([thing('trigger'), output('lamp', 'D2')]);
  await peer.command('trigger', 'timer');
  await logged(/app fault in listener/);
  await logged(/app fault in timer/);
  await until('the second listener', () => level('D2') === 1);
  await peer.command('trigger', 'missing');
  await logged(/unknown port nothing-0/);
  await peer.command('trigger', 'again');
  await until('the second listener again', () => level('D2') === 0);
  t.equal((await peer.health()).errors, '5');
  await stillWorks(t, rig);
}, options);

scenario('callbacks that throw together are each logged with their message, and counted', async (t, rig) => {
  await rig.peer.setThings([thing('trigger')]);
  await rig.peer.command('trigger', 'go');
  await rig.logged(/^two arguments$/);
  await rig.logged(/^code as text$/);
  rig.sim.setPin('D12', 1);
  await rig.logged(/app fault in watch/);
  t.deepEqual(
    rig.log.filter((line) => line.startsWith('error: ')).sort(),
    ['interval', 'timeout', 'watch at true'].map((place) => `error: Error: app fault in ${place}`),
  );
  t.equal((await rig.peer.health()).errors, '3');
  await stillWorks(t, rig);
}, { ...options, app: appAt('throws-together') });

scenario('only a watch that runs in the interrupt keeps its callback as it is', async (t, rig) => {
  t.deepEqual(rig.log.filter((line) => /^D1\d /.test(line)), ['D12 as it is', 'D13 guarded', 'D14 guarded', 'D15 guarded']);
}, { app: appAt('watches') });
