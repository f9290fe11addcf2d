// The quick paths fall back to slower ones in silence, so only a count shows that they are taken.
import { LOADERS } from '../../build/passes/page.ts';
import { sendBurst, STYLES, toggles } from '../support/commands.ts';
import { portEvent } from '../support/peer.ts';
import { scenario } from '../support/scenario.ts';
import { input, output } from '../support/things.ts';

const COUNT_PAGED_CALLS =
  `global.PAGED=0;${JSON.stringify(LOADERS.map(({ name }) => name))}` +
  '.forEach(function(name){var make=global[name];global[name]=function(n){PAGED++;return make(n)}});0';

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
}, { only: 'node' });

const SPELLINGS = [['False', 'True'], ['OFF', 'ON'], [false, true], [0, 1]];

scenario('commands in another form run no paged function after the first', async (t, { peer, sim, levels, sleep }) => {
  await peer.setThings([output('pump', 'D5'), output('a$1:b', 'D6')]);
  await sim.evaluate(COUNT_PAGED_CALLS);
  let count = 0;
  const pagedCalls = async (name: string, state: unknown) => {
    await sim.evaluate('PAGED=0');
    peer.raw('porteventmsg', STYLES.spaced(portEvent(name, state), (count = 3 * count + 1)));
    await sleep(100);
    return sim.evaluate('PAGED');
  };
  for (const [off, on] of SPELLINGS) {
    t.notEqual(await pagedCalls('pump', on), 0, `the first ${on} is parsed`);
    t.deepEqual([await pagedCalls('pump', off), await pagedCalls('a$1:b', on), await pagedCalls('a$1:b', off)], [0, 0, 0]);
  }
  for (const pin of ['D5', 'D6']) t.deepEqual(levels(pin), [0, 1, 0, 1, 0, 1, 0, 1, 0]);
}, { only: 'node' });

scenario('commands that share a read, or are split, stay clear of the general reader', async (t, rig) => {
  const { peer, sim, levels, sleep } = rig;
  await peer.setThings([output('pump', 'D5')]);
  await sim.evaluate(COUNT_PAGED_CALLS);
  sendBurst(rig, 'porteventmsg', toggles('pump', STYLES.compact, 20));
  await sleep(100);
  const quick = Number(await sim.evaluate('PAGED'));
  sendBurst(rig, 'porteventmsg', toggles('pump', STYLES.accented, 1, 21));
  await sleep(100);
  t.equal(levels('D5').length, 22);
  t.ok(quick < Number(await sim.evaluate('PAGED')) - quick, `twenty make ${quick} paged calls, which is fewer than one that is read in full`);
}, { only: 'node' });
