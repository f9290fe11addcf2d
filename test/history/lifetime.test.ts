// What becomes of history in a power cut, and when its Thing is changed or deleted.
import { Operation } from '../support/peer.ts';
import { scenario } from '../support/scenario.ts';
import { analog, counter, thingKey } from '../support/things.ts';
import { at, command, DAY, figures, HOUR, iso, KEPT, level, MINUTE, publish, records, run } from './support.ts';

const hours = (count: number, value: number, start = at('00:00')) => Array.from({ length: count }, (_, hour) => [start + hour * HOUR, value]);

for (const board of ['esp32', 'espruino-wifi'] as const) {
  scenario(`${board}: a power cut loses at most the minutes between two saves`, async (t, rig) => {
    const { saveMinutes } = rig.board.flash;
    const [soilPin, waterPin] = board === 'esp32' ? ['D34', 'D4'] : ['A0', 'A1'];
    await rig.peer.setThings([analog('soil', soilPin, { ...KEPT, interval: 10_000 }), counter('water', waterPin, { ...KEPT, interval: HOUR })]);
    const totals = async () =>
      ({ ...(await figures(rig, 'soil', at('10:00'), ['count'], 'day')), ...(await figures(rig, 'water', at('10:00'), ['sum'], 'day')) });
    let worst = 0;
    // The time server answers meanwhile.
    await rig.sleep(2000);
    for (const minutes of [4, 9, 14, 29, 44, 59, 61, 74]) {
      for (let minute = 0; minute < minutes; minute++) {
        for (const edge of [1, 0]) rig.sim.setPin(waterPin, edge);
        await rig.sleep(MINUTE);
      }
      await rig.sleep(50_000);
      const before = await totals();
      await rig.powerCycle();
      await rig.sleep(2000);
      const after = await totals();
      worst = Math.max(worst, (before.count - ((after.count ?? 1) - 1)) / 6, before.sum - after.sum);
      t.equal(after.sum, +(await rig.peer.state('water')).State, "the counter's history adds up to its total");
    }
    t.ok(worst > 0 && worst <= saveMinutes, `the worst loss was ${worst.toFixed(1)} of ${saveMinutes} minutes`);
  }, { only: 'node', board, startTime: at('10:00') });
}

scenario('a cut at any write while buckets close leaves the old or the new history', async (t, rig) => {
  await rig.peer.setThings([level('tank')]);
  await publish(rig, 'tank', [[at('21:00'), 1], [at('22:00'), 2]]);
  await rig.sleep(10 * MINUTE);
  const { flash } = rig.sim;
  const [start, states] = [flash.snapshot(), new Set<string>()];
  const late = { key: '0', value: 4, ts: iso(at('73:00')) };
  const look = async () =>
    JSON.stringify([await records(rig, 'tank', 'sum'), await records(rig, 'tank', 'sum', 'day'), await records(rig, 'tank', 'wavg', 'hour', 0, at('75:00'))]);
  const [old, operations] = [await look(), flash.operations];
  await run(rig, 'publish', late);
  const [changed, writes] = [await look(), flash.operations - operations];
  for (let cut = 1; cut <= writes; cut++) {
    for (const outcome of ['undone', 'half', 'done'] as const) {
      await rig.sim.powerOff();
      flash.restore(start);
      await rig.powerCycle();
      flash.cutAt(cut, outcome);
      rig.peer.raw('tr50', JSON.stringify({ cmd: command('publish', late) }));
      await rig.until('the cut', () => !rig.sim.powered);
      await rig.powerCycle();
      states.add(await look());
    }
  }
  t.ok(writes >= 5, `${writes} writes`);
  t.deepEqual([...states].sort(), [old, changed].sort());
}, { only: 'node' });

scenario('closed buckets survive a power cut at once', async (t, rig) => {
  await rig.peer.setThings([level('tank')]);
  await publish(rig, 'tank', hours(4, 7, at('22:00')));
  await rig.powerCycle();
  t.deepEqual(await records(rig, 'tank', 'avg'), hours(4, 7, at('22:00')));
  t.deepEqual(await records(rig, 'tank', 'count', 'day'), [[at('00:00'), 2], [at('24:00'), 2]]);
});

scenario('a new Thing inherits nothing from a deleted one of the same key', async (t, rig) => {
  await rig.peer.setThings([level('tank'), level('other')]);
  for (const name of ['tank', 'other']) await publish(rig, name, hours(4, 7, at('22:00')));
  await rig.peer.setThings([{ ThingKey: thingKey('tank') }], Operation.Delete);
  t.deepEqual((await run(rig, 'aggregate', { thingKey: 'tank', key: '0', calc: 'avg', series: 'hour', last: '1h' })).errorCodes, [-90008]);
  await rig.peer.setThings([level('tank')], Operation.Update);
  await rig.powerCycle();
  t.deepEqual([await records(rig, 'tank', 'wavg'), await records(rig, 'tank', 'wavg', 'day')], [[], []]);
  await publish(rig, 'tank', hours(5, 3, at('02:00')));
  t.deepEqual(await records(rig, 'tank', 'avg'), hours(5, 3, at('02:00')));
  t.deepEqual(await records(rig, 'other', 'avg'), hours(4, 7, at('22:00')), 'its neighbour keeps its own');
});

scenario('a change of settings keeps history, and a change of driver does not', async (t, rig) => {
  await rig.peer.setThings([level('tank')]);
  await publish(rig, 'tank', hours(3, 7));
  await rig.peer.setThings([{ ...level('tank', { imei: '1' }), Name: 'Cistern', Ports: [{ ...level('tank').Ports[0], ioDirection: 2 }] }]);
  t.deepEqual(await records(rig, 'tank', 'avg'), hours(3, 7));
  await rig.peer.setThings([analog('tank', 'D4', KEPT)]);
  t.deepEqual(await records(rig, 'tank', 'avg', 'hour', 0, at('00:00') + DAY), []);
});

scenario('calcAggregates off and on again starts a new history', async (t, rig) => {
  await rig.peer.setThings([level('tank')]);
  await publish(rig, 'tank', hours(4, 7));
  await rig.peer.setThings([level('tank', { calcAggregates: false })]);
  await rig.peer.setThings([level('tank')]);
  await rig.powerCycle();
  await publish(rig, 'tank', hours(4, 3, at('10:00')));
  t.deepEqual(await records(rig, 'tank', 'avg'), hours(4, 3, at('10:00')));
});

scenario('deleting Things frees their room, and the last one its timer', async (t, rig) => {
  const share = rig.board.flash.hours;
  const { timers } = await rig.sim.stats();
  await rig.peer.setThings([level('kept')]);
  await publish(rig, 'kept', hours(20, 1));
  // Together these write several times what the ring holds.
  for (let round = 0; round < 6; round++) {
    await rig.peer.setThings([level('kept'), level(`brief${round}`)]);
    await publish(rig, `brief${round}`, hours(share / 2, round));
    t.equal((await records(rig, `brief${round}`, 'avg')).length, share / 2);
  }
  t.deepEqual(await records(rig, 'kept', 'avg'), hours(20, 1));
  await rig.peer.setThings([]);
  t.equal((await rig.sim.stats()).timers, timers);
}, { only: 'node' });
