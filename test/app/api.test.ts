import { fileURLToPath } from 'node:url';
import type { Rig } from '../support/rig.ts';
import { scenario } from '../support/scenario.ts';
import { analog, input, port, thing } from '../support/things.ts';

const app = fileURLToPath(new URL('apps/api.ts', import.meta.url));

async function answerTo({ peer }: Rig, name: string, value: string) {
  const count = peer.eventsOf('answer').length;
  await peer.command(name, value);
  return (await peer.reported('answer', count + 1))[count];
}

scenario('read gives typed values, also of inputs that nobody measures', async (t, rig) => {
  await rig.peer.setThings([thing('ask'), thing('answer'), thing('blank'), input('door', 'D5'), analog('dial', 'D6', { scale: 8 })]);
  await rig.peer.activate('answer');
  rig.sim.setPin('D5', 1);
  rig.sim.setPin('D6', 0.25);
  await rig.settle();
  const answers = [];
  for (const name of ['door', 'blank', 'dial', 'absent', 'ask']) answers.push(await answerTo(rig, 'ask', name));
  t.deepEqual(answers, ['boolean true', 'undefined undefined', 'number 2', 'undefined undefined', 'string ask']);
}, { app });

scenario('a watch works on an inactive port in silence, outlasts reconfiguration, and leaves nothing when stopped', async (t, rig) => {
  const lamp = thing('lamp', { driver: 'pwm-out', 'r.pin': 'D8', 'g.pin': 'D9' }, [port('lamp', 'r'), port('lamp', 'g')]);
  for (const pin of ['D4', 'D5']) {
    await rig.peer.setThings([thing('ask'), thing('answer'), lamp, input('button', pin)]);
    for (const level of [1, 0]) {
      rig.sim.setPin(pin, level);
      await rig.until(`the lamp to follow ${pin}`, () => rig.level('D9') === level / 2);
    }
  }
  t.deepEqual([rig.peer.events, rig.level('D8'), (await rig.sim.stats()).watches], [[], 0, 1]);
  await rig.peer.activate('answer');
  await answerTo(rig, 'ask', 'stop');
  t.equal((await rig.sim.stats()).watches, 0);
}, { app });

scenario("a driver's write gets its pin, its settings and the value, again after a reboot", async (t, rig) => {
  await rig.peer.setThings([thing('sign', { driver: 'display', pin: 'D7', prefix: '"A"' })]);
  await rig.peer.command('sign', 'open');
  await rig.logged(/^display D7 "A" open$/);
  t.equal((await rig.peer.state('sign')).State, 'open');
  await rig.powerCycle();
  await rig.peer.command('sign', 'shut');
  await rig.logged(/^display D7 "A" shut$/);
}, { app });

scenario("text in the app's source and text from the cloud are the same text", async (t, rig) => {
  await rig.peer.setThings([thing('unit'), thing('answer')]);
  await rig.peer.activate('answer');
  t.equal(await answerTo(rig, 'unit', '°C'), '20 °C or € °C true');
}, { app });
