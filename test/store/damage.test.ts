// Flash that is not as the firmware left it: foreign data, flipped bits, worn cells, and a later format.
import type { Rig } from '../support/rig.ts';
import { Random } from '../support/random.ts';
import { scenario } from '../support/scenario.ts';
import { counter, input, output, padded, thing } from '../support/things.ts';
import { flipBit, Kind, newestSequence, pageAddress, pageHeader, readPage, recordsOf, restoreRings, ringFor, saveRings } from './pages.ts';
import { catchUp, goOffline, isRising, onEachLayout, pinsOf, powerOff, pulse, stateTable, thingNames, toggle, writeFiller } from './steps.ts';

/** Changes the flash while the power is off. */
async function whileOff(rig: Rig, change: () => void) {
  await powerOff(rig);
  change();
  await rig.sim.powerOn();
  await catchUp(rig);
}

const lastRecord = ({ sim }: Rig, text: string) => recordsOf(sim.flash, Kind.State).findLast((record) => record.body.includes(text))!;

onEachLayout('rings that hold foreign data count as blank', async (t, rig) => {
  const { peer, sim, powerCycle } = rig;
  const { key } = pinsOf(rig);
  const random = new Random(1);
  for (const fill of [() => 0, () => random.integer(0, 255)]) {
    await whileOff(rig, () => restoreRings(sim.flash, saveRings(sim.flash).map((bytes) => Buffer.from(bytes.map(fill)))));
    t.deepEqual(await thingNames(rig), []);
    await peer.setThings([input('key', key)]);
    await peer.activate('key');
    await goOffline(rig);
    await toggle(rig, key, 200);
    await whileOff(rig, () => {});
    await powerCycle();
    t.deepEqual([await thingNames(rig), peer.events.splice(0).length], [['key'], 200]);
  }
});

scenario('a damaged Thing is left out and counted, and the others run', async (t, rig) => {
  await rig.peer.setThings([output('first', 'D4'), output('second', 'D5', { restore: 'on' })]);
  await whileOff(rig, () => flipBit(rig.sim.flash, lastRecord(rig, 'first').address + 40));
  t.deepEqual([await thingNames(rig), rig.level('D5'), (await rig.peer.health()).errors], [['second'], 1, '1']);
  await rig.logged(/^error: .*damaged/, 0);
  await rig.peer.setThings([output('first', 'D4'), output('second', 'D5')]);
  await rig.powerCycle();
  t.deepEqual((await thingNames(rig)).sort(), ['first', 'second'], 'applying the Things again mends it');
}, { expectedFaults: /^error: .*damaged/ });

scenario('damage never brings a deleted Thing back', async (t, rig) => {
  await rig.peer.setThings([output('heater', 'D4', { restore: 'on' })]);
  await rig.peer.setThings([]);
  await rig.peer.setThings([input('door', 'D4')]);
  rig.driven.length = 0;
  await whileOff(rig, () => flipBit(rig.sim.flash, lastRecord(rig, 'door').address + 40));
  t.deepEqual([await thingNames(rig), rig.levels('D4')], [[], []]);
}, { expectedFaults: /^error: .*damaged/ });

scenario('a damaged total gives way to the one saved before it', async (t, rig) => {
  await rig.peer.setThings([counter('meter', 'D4')]);
  for (const count of [3, 4]) {
    await pulse(rig, 'D4', count);
    await rig.sleep(2000);
  }
  await whileOff(rig, () => flipBit(rig.sim.flash, recordsOf(rig.sim.flash, Kind.State).at(-1)!.address + 30));
  t.deepEqual(await stateTable(rig), { meter: '3' });
}, { only: 'node' });

scenario('damaged events are counted, and the others arrive', async (t, rig) => {
  const { peer, sim } = rig;
  await peer.setThings([input('key', 'D4')]);
  await peer.activate('key');
  await goOffline(rig);
  await toggle(rig, 'D4', 300);
  const events = recordsOf(sim.flash, Kind.Event);
  const lostPage = events.filter((record) => record.sequence === 2);
  const read = sim.flash.read.bind(sim.flash);
  let reads = 0;
  await whileOff(rig, () => {
    flipBit(sim.flash, events[5].address + 10);
    sim.flash.replace(lostPage[0].address, Buffer.alloc(lostPage.length * 24, 0xff));
    sim.flash.read = (address, length) => (reads++, read(address, length));
  });
  const lost = lostPage.length + 1;
  t.deepEqual([peer.events.length, (await peer.health()).dropped], [300 - lost, `${lost}`]);
  t.ok(isRising(peer.events.map((event) => event.RevNum)));
  t.ok(reads < 5000, `the ring is not searched for each: ${reads} reads`);
}, { only: 'node' });

scenario('whatever bit of the state flips, the node comes up, and takes new Things', async (t, rig) => {
  const { peer, sim, powerCycle } = rig;
  const random = new Random(2);
  await peer.setThings([counter('meter', 'D4'), output('relay', 'D5', { restore: 'last' }), thing('note')]);
  await peer.activate('meter');
  await peer.command('note', 'text');
  await rig.sleep(1000);
  const image = saveRings(sim.flash);
  const ring = ringFor(sim.flash, Kind.State);
  const { records, head } = readPage(sim.flash, ring, 1);
  const headerBytes = records.flatMap(({ address }) => [address, address + 1, address + 4]);
  const others = Array.from({ length: 30 }, () => random.integer(pageAddress(ring, 1), head + 16));
  const problems = [];
  for (const address of [...headerBytes, ...others]) {
    await whileOff(rig, () => {
      restoreRings(sim.flash, image);
      flipBit(sim.flash, address);
    });
    const table = await stateTable(rig);
    const strange = Object.entries(table).some(([name, state]) => !/^(meter 0|relay False|note text|note )$/.test(`${name} ${state}`));
    await peer.setThings([thing('fresh')]);
    await powerCycle();
    if (strange || `${await thingNames(rig)}` !== 'fresh') problems.push(`${address.toString(16)}: ${JSON.stringify(table)}`);
  }
  t.deepEqual(problems, []);
}, { only: 'node', expectedFaults: /^error: .*damaged/ });

scenario('bits left in free room cost a page, and no record', async (t, rig) => {
  const { flash } = rig.sim;
  const ring = ringFor(flash, Kind.State);
  await rig.peer.setThings([thing('old')]);
  await whileOff(rig, () => flash.replace(readPage(flash, ring, 1).head + 100, Buffer.alloc(4)));
  await rig.peer.setThings([thing('new')], 1);
  await rig.powerCycle();
  t.deepEqual([await thingNames(rig), newestSequence(flash, ring)], [['old', 'new'], 2]);
});

scenario('a worn-out page gets a refusal, and what was stored stays', async (t, rig) => {
  const { peer, sim: { flash } } = rig;
  const ring = ringFor(flash, Kind.State);
  await peer.setThings([thing('first'), thing('second')]);
  const stuck = pageAddress(ring, ring.pages) + 300;
  const erasePage = flash.erasePage.bind(flash);
  flash.erasePage = (address) => {
    erasePage(address);
    flash.replace(stuck, Buffer.alloc(4));
  };
  while (newestSequence(flash, ring) < ring.pages - 1 || readPage(flash, ring, ring.pages - 1).room > 1000) await writeFiller(rig, []);
  for (let tries = 0; tries < 2; tries++) t.match((await peer.trySetThings([padded(thing('third'), 1100)], 1)).Message, /flash write failed/);
  t.deepEqual(await thingNames(rig), ['first', 'second']);
  await rig.powerCycle();
  t.deepEqual(await thingNames(rig), ['first', 'second']);
}, { only: 'node' });

scenario('flash of a later format is neither read nor changed', async (t, rig) => {
  const { peer, sim: { flash } } = rig;
  const ring = ringFor(flash, Kind.Day);
  await peer.setThings([thing('kept')]);
  await whileOff(rig, () => flash.replace(pageAddress(ring, 1), pageHeader(2, 1)));
  const image = Buffer.concat(saveRings(flash));
  t.deepEqual(await thingNames(rig), []);
  t.match((await peer.trySetThings([thing('new')])).Message, /flash holds a later format/);
  await rig.powerCycle();
  t.ok(image.equals(Buffer.concat(saveRings(flash))));
});
