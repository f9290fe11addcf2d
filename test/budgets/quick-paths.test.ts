// The quick paths fall back to slower ones in silence, so only a count shows that they are taken.
import { portEvent } from '../support/peer.ts';
import { scenario } from '../support/scenario.ts';
import { input, output } from '../support/things.ts';

/** `$` and `_` make the paged functions; see build/passes/page.ts. */
const COUNT_PAGED_CALLS = 'global.PAGED=0;["$","_"].forEach(function(name){var make=global[name];global[name]=function(n){PAGED++;return make(n)}});0';

scenario('a compact command, an edge and its PUBACK run no paged function', async (t, { peer, sim, levels, sleep }) => {
  await peer.setThings([input('door', 'D4'), output('pump', 'D5')]);
  await peer.activate('door');
  // The first event reserves RevNums in flash.
  sim.setPin('D4', 1);
  await sleep(100);
  await sim.evaluate(COUNT_PAGED_CALLS);

  for (const qos of [0, 1] as const) peer.send('porteventmsg', { PortEvents: [portEvent('pump', qos ? 'False' : 'True', 7 + qos)], SeqNo: 3 }, { qos });
  sim.setPin('D4', 0);
  await sleep(100);
  t.deepEqual([levels('D5'), await peer.reported('door', 2), await sim.evaluate('PAGED')], [[0, 1, 0], ['True', 'False'], 0]);

  peer.send('porteventmsg', { SeqNo: 3, PortEvents: [portEvent('pump', 'True')] });
  await sleep(100);
  t.deepEqual([levels('D5').at(-1), Number(await sim.evaluate('PAGED')) > 0], [1, true], 'another key order works, by a longer way');
}, { only: 'node' });
