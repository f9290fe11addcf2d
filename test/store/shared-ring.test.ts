// Espruino WiFi has one ring for everything, in which waiting events give way to Things and history.
import { readFileSync } from 'node:fs';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { input, port, thing } from '../support/things.ts';
import { fillHistory, historyThing, largestSet } from './full.ts';
import { newestSequence, pageAddress } from './pages.ts';
import { catchUp, goOffline, powerOff, thingNames, toggle } from './steps.ts';

const DOCS = readFileSync(new URL('../../docs/storage.md', import.meta.url), 'utf8');

const CASES = [
  { row: 'One Thing, no history', historyPorts: 0, largest: false },
  { row: 'The largest set, no history', historyPorts: 0, largest: true },
  { row: 'Two Things, full history', historyPorts: 2, largest: false },
  { row: 'The largest set, full history', historyPorts: 4, largest: true },
];

/** Of `stored` events: those from the mark in the newest page's header on, and no more than the board's limit. */
function eventsHeld({ sim: { flash }, board }: Rig, stored: number) {
  const [ring] = flash.layout.rings;
  return Math.min(board.flash.events, stored - flash.read(pageAddress(ring, newestSequence(flash, ring)) + 8, 4).readUInt32LE());
}

for (const { row, historyPorts, largest } of CASES) {
  scenario(`events held: ${row}`, async (t, rig) => {
    const { peer, sim } = rig;
    const past = historyPorts ? [historyThing(historyPorts)] : [];
    const things = [thing('key', {}, [port('key')], { Config: input('key', 'B3').Config }), ...past];
    if (largest) things.push(...largestSet(await rig.limits(), things, { prefix: 'w', bytes: 300, text: 'value' }));
    await peer.setThings(things);
    if (historyPorts) await fillHistory(rig, past[0]);
    await peer.activate('key');
    await rig.sleep(5000);
    await goOffline(rig);
    const times = await toggle(rig, 'B3', 1100, 100);
    // The queue is shortest just after a page turn, so it is read at each event of several turns.
    const lengths = new Set<number>();
    for (let count = 0; count < 600; count++) {
      times.push(...(await toggle(rig, 'B3', 1, 100)));
      lengths.add(eventsHeld(rig, times.length));
    }
    const least = Math.min(...lengths);
    const stated = Number(DOCS.split('\n').find((line) => line.startsWith(`| ${row} |`))?.split('|')[2].replace(',', ''));
    t.ok(stated <= least && stated > 0.8 * least, `${least} to ${Math.max(...lengths)} events, stated as ${stated}`);

    const held = eventsHeld(rig, times.length);
    await powerOff(rig);
    await sim.powerOn();
    await catchUp(rig);
    t.deepEqual([peer.events.length, (await peer.health()).dropped, (await thingNames(rig)).length], [held, '0', things.length]);
    t.ok(peer.events.every((event, index) => Math.abs(event.Timestamp - times[times.length - held + index]) < 50), 'they are the newest');
  }, { board: 'espruino-wifi', only: 'node' });
}
