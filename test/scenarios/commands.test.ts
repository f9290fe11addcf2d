// Commands that follow each other closely, or follow a change, as the short paths must also get them right.
import { sendBurst, STYLES, toggles } from '../support/commands.ts';
import { envelope, portEvent, TO_NODE } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { output, pwm, thing } from '../support/things.ts';

function inOneRead({ broker }: Rig, messages: [string, string][]) {
  broker.write(Buffer.concat(messages.map(([name, text]) => broker.encodePublish(TO_NODE + name, Buffer.from(text), { qos: 1 }))));
}

for (const [name, style] of Object.entries(STYLES)) {
  scenario(`a burst of ${name} commands is carried out and reported in order`, async (t, rig) => {
    await rig.peer.setThings([output('pump', 'D5')]);
    await rig.peer.activate('pump');
    sendBurst(rig, 'porteventmsg', toggles('pump', style, 30));
    const levels = Array.from({ length: 30 }, (_, index) => 1 - (index % 2));
    t.deepEqual(await rig.peer.reported('pump', 30), levels.map((level) => (level ? 'True' : 'False')));
    await rig.settle();
    t.deepEqual(rig.levels('D5'), [0, ...levels]);
  });
}

scenario('a command finds the Thing that came just before it in the same read', async (t, rig) => {
  const set = envelope({ Operation: 2, Status: true, Data: [output('p', 'D5')] });
  inOneRead(rig, [['thingsset', set], ['porteventmsg', STYLES.compact(portEvent('p', 'True'), 1)]]);
  await rig.settle();
  t.deepEqual(rig.levels('D5'), [0, 1]);
});

scenario('a command just after unpairing moves no pin', async (t, rig) => {
  await rig.peer.setThings([output('pump', 'D5')]);
  inOneRead(rig, [['nodeunpairedreq', envelope({}, 1, 5)], ['porteventmsg', STYLES.compact(portEvent('pump', 'True'), 1)]]);
  await rig.logged(/unpaired/);
  await rig.sim.stats();
  t.notOk(rig.levels('D5').includes(1));
});

scenario('a learnt form serves every kind of port, and still rejects duplicates and wrong values', async (t, rig) => {
  const { peer, levels } = rig;
  await peer.setThings([output('pump', 'D5'), output('gate', 'D6', { pulse: 60000 }), pwm('fan', 'D7'), thing('note')]);
  const commands: [string, string, number][] = [
    ['pump', 'True', 5], ['pump', 'False', 5], ['gate', 'True', 1], ['fan', '0.25', 1], ['fan', '1.5', 2], ['fan', 'True', 3],
    ['note', 'True', 1], ['nobody', 'True', 1], ['pump', 'False', 6],
  ];
  sendBurst(rig, 'porteventmsg', commands.map(([name, state, revision]) => STYLES.spaced(portEvent(name, state), revision)));
  await rig.settle();
  t.deepEqual([levels('D5'), levels('D6'), levels('D7')], [[0, 1, 0], [0, 1], [0, 0.25]]);
  t.deepEqual([(await peer.state('note')).State, (await peer.health()).refused], ['True', '3']);
});
