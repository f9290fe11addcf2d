import { ds18b20Rom, type OneWireSensor } from '../../host/sim/index.ts';
import { Operation } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { thing } from '../support/things.ts';
import { example } from './examples.ts';

const { app, things, warnings } = example('ds18b20', 1000);
const [TOP, BOTTOM] = [ds18b20Rom(1), ds18b20Rom(2)];

const sensors: OneWireSensor[] = [];
const options = { app, simulator: { oneWire: { D4: sensors } } };
const wire = (...present: OneWireSensor[]) => sensors.splice(0, sensors.length, ...present);
const reaches = ({ peer, until }: Rig, name: string, state: string) =>
  until(`${name} to be ${state}`, () => peer.eventsOf(name).at(-1)?.State === state);
const statesOf = ({ peer }: Rig, name: string) => [...new Set(peer.eventsOf(name).map((event) => event.State))];

scenario('scan discovers the sensors, and what it offers can be applied as it is', async (t, rig) => {
  const otherFamily = '10010000000000cc';
  const misread = `${ds18b20Rom(3).slice(0, 14)}00`;
  wire({ rom: TOP, celsius: 21.5 }, { rom: otherFamily, celsius: 0 }, { rom: misread, celsius: 0 }, { rom: BOTTOM, celsius: 7 });
  const { Data } = (await rig.peer.request('thingsget', { Operation: Operation.Scan, ThingKey: '', RevNum: 0 })).body;
  const found = Data.filter((offered: any) => offered.Name.startsWith('DS18B20'));
  t.deepEqual(found.map((offered: any) => offered.Name), [`DS18B20 ${TOP}`, `DS18B20 ${BOTTOM}`]);

  await rig.peer.setThings(found);
  await rig.peer.activate(`ds${TOP}`, `ds${BOTTOM}`);
  t.deepEqual([await rig.peer.reported(`ds${TOP}`, 1), await rig.peer.reported(`ds${BOTTOM}`, 1)], [['21.5'], ['7']]);
}, options);

scenario('readings are right over the whole range, and go on after a power cut', async (t, rig) => {
  t.deepEqual(warnings, []);
  wire({ rom: TOP, celsius: 125 }, { rom: BOTTOM, celsius: -55 });
  await rig.peer.setThings(things);
  await rig.peer.activate('top', 'bottom');
  for (const [top, bottom] of [[125, -55], [0.0625, -0.0625], [0, -10.125]]) {
    [sensors[0].celsius, sensors[1].celsius] = [top, bottom];
    await reaches(rig, 'top', String(top));
    await reaches(rig, 'bottom', String(bottom));
  }
  await rig.powerCycle();
  sensors[0].celsius = 25;
  await reaches(rig, 'top', '25');
  t.deepEqual([statesOf(rig, 'top'), statesOf(rig, 'bottom')], [['125', '0.0625', '0', '25'], ['-55', '-0.0625', '-10.125']]);
}, options);

scenario('a wrong CRC, a missing sensor and the power-on value give no reading, and the next good one does', async (t, rig) => {
  const top = { rom: TOP, celsius: 20, noisy: true };
  const bottom = { rom: BOTTOM, celsius: 5 };
  wire(top, bottom);
  await rig.peer.setThings(things);
  await rig.peer.activate('top', 'bottom');
  await rig.logged(new RegExp(`${TOP}: wrong CRC`));
  wire(bottom);
  await rig.logged(new RegExp(`${TOP}: no answer`));
  await rig.peer.reported('bottom', rig.peer.eventsOf('bottom').length + 2);
  t.equal(rig.log.filter((line) => line.includes('no answer')).length, 1, 'a lasting fault is logged once, and the other sensor works');

  wire({ rom: TOP, celsius: 85 }, bottom);
  await rig.logged(new RegExp(`${TOP}: restarted`));
  t.deepEqual(statesOf(rig, 'top'), []);
  sensors[0].celsius = 84;
  await reaches(rig, 'top', '84');
  sensors[0].celsius = 85;
  await reaches(rig, 'top', '85');
  t.deepEqual(statesOf(rig, 'top'), ['84', '85'], 'a true 85 is believed');
}, options);

scenario('a sensor that loses power in a conversion is not taken for 85 degrees', async (t, rig) => {
  wire({ rom: BOTTOM, celsius: 5 });
  await rig.peer.setThings([things[1]]);
  await rig.peer.activate('bottom');
  await reaches(rig, 'bottom', '5');
  await rig.sleep(500);
  wire({ rom: BOTTOM, celsius: 6 });
  await reaches(rig, 'bottom', '6');
  t.deepEqual([statesOf(rig, 'bottom'), rig.log.at(-1)], [['5', '6'], `ds18b20 ${BOTTOM}: restarted`]);
}, { ...options, only: 'node' });

scenario('wrong settings are refused with the reason', async (t, { peer }) => {
  const cases: [object, RegExp][] = [
    [{ rom: TOP }, /pin is missing/],
    [{ pin: 'D4' }, /rom is not/],
    [{ pin: 'D4', rom: TOP.replace('01', '02') }, /rom is not/],
    [{ pin: 'D4', rom: TOP, interval: 999 }, /interval must be/],
    [{ pin: 'D4', rom: TOP, interval: 'soon' }, /interval must be/],
    [{ pin: 'D99', rom: TOP }, /D99.*not on this board/],
  ];
  for (const [config, reason] of cases) t.match((await peer.trySetThings([thing('probe', { driver: 'ds18b20', ...config })])).Message, reason);
}, options);

scenario('an inactive or deleted sensor holds no timer', async (t, { peer, sim, sleep }) => {
  wire({ rom: BOTTOM, celsius: 5 });
  const timers = async () => (await sleep(2000), (await sim.stats()).timers);
  await sleep(20000);
  const idle = await timers();
  await peer.setThings([things[1]]);
  const counts = [await timers()];
  for (const step of [() => peer.activate('bottom'), () => peer.activate(), () => peer.activate('bottom'), () => peer.setThings([])]) {
    await step();
    counts.push(await timers());
  }
  t.deepEqual(counts.map((count) => count - idle), [0, 1, 0, 1, 0]);
}, { ...options, only: 'node' });
