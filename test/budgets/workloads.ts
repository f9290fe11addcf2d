// The work that takes most memory, for a board with an active output `lamp` and an active input `door`.
// Each says what it got, which is true if all went right. What may be refused for want of memory counts as right then.
import { isDeepStrictEqual } from 'node:util';
import { sendBurst, type Style, STYLES, toggles } from '../support/commands.ts';
import { envelope, portEvent } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
import { analog, fullSizeThing, input, keyOf, output, thing } from '../support/things.ts';

export const SUBJECTS = [output('lamp', 'D20'), input('door', 'D21')];

type Workload = (rig: Rig) => Promise<boolean>;

let revision = 1;

const alternating = (count: number) => Array.from({ length: count }, (_, index) => (index % 2 ? 'False' : 'True'));

/** Whether `cause` makes the port report that it went on and off in turn. */
async function reports({ peer }: Rig, name: string, count: number, cause: () => unknown) {
  const before = peer.eventsOf(name).length;
  await cause();
  return isDeepStrictEqual((await peer.reported(name, before + count)).slice(before), alternating(count));
}

/** With fewer free blocks, a burst may be refused in part, unless it is of compact commands. */
const ROOM_FOR_ANY_BURST = 470;

const isRoomy = async ({ sim }: Rig) => 1600 - (await sim.stats()).blocks! >= ROOM_FOR_ANY_BURST;

const burst = (style: Style): Workload => async (rig) => {
  const send = () => sendBurst(rig, 'porteventmsg', toggles('lamp', style, 24, (revision += 24)));
  if (style === STYLES.compact || (await isRoomy(rig))) return reports(rig, 'lamp', 24, send);
  const [lines, writes] = [rig.log.length, rig.levels('D20').length];
  const refusals = () => rig.log.slice(lines).filter((line) => line === 'refused: not enough free memory').length;
  send();
  await rig.until('each to be carried out or refused', () => rig.levels('D20').length - writes + refusals() >= 24);
  await rig.sleep(1000);
  const accounted = rig.levels('D20').length - writes + refusals();
  // One at a time, they are all taken.
  for (const state of ['True', 'False']) {
    rig.peer.raw('porteventmsg', style(portEvent('lamp', state), 0));
    await rig.until(`the lamp to be ${state}`, () => rig.level('D20') === +(state === 'True'));
    await rig.settle();
  }
  return accounted === 24;
};

function edges({ sim }: Rig, count: number) {
  for (let edge = 1; edge <= count; edge++) sim.setPin('D21', edge % 2);
}

const orRefused = (answer: any) => answer.IsSuccess !== false || /not enough free memory|the limit is/.test(answer.Message);

const change = (changed: object): Workload => async ({ peer }) => {
  const answer = await peer.trySetThings([changed], 1);
  await peer.setThings([thing('extra')], 3);
  return orRefused(answer);
};

const severalEvents = (count: number): Workload => async (rig) => {
  const text = envelope({ PortEvents: alternating(count).map((state) => portEvent('lamp', state)) });
  const before = rig.log.length;
  sendBurst(rig, 'porteventmsg', [text, text, text]);
  await rig.settle();
  return rig.level('D20') === 0 && rig.log.slice(before).every((line) => line === 'refused: not enough free memory');
};

export const WORKLOADS: Record<string, Workload> = {
  'compact commands in a burst': burst(STYLES.compact),
  'spaced commands in a burst': burst(STYLES.spaced),
  'accented commands in a burst': burst(STYLES.accented),
  'messages of 2 events': severalEvents(2),
  'messages of 4 events': severalEvents(4),
  'messages of 8 events': severalEvents(8),
  'messages of 16 events': severalEvents(16),
  'a command with a long list beside it': async (rig) => {
    for (const length of [30, 60, 90, 140]) rig.peer.send('porteventmsg', { List: Array(length).fill(0), PortEvents: [portEvent('lamp', 'False')] });
    await rig.settle();
    return rig.level('D20') === 0;
  },
  'a storm of edges': (rig) => reports(rig, 'door', 80, () => edges(rig, 80)),
  'edges during a burst of commands': async (rig) =>
    (await Promise.all([burst(STYLES.compact)(rig), reports(rig, 'door', 30, () => edges(rig, 30))])).every(Boolean),
  'edges across a reconnection, with an answer to the state request': async (rig) => {
    rig.peer.portStates = (await rig.peer.states()).map((state) => ({ ...state, RevNum: 0 }));
    const reported = await reports(rig, 'door', 80, () => (rig.broker.drop(), edges(rig, 80)));
    rig.peer.portStates = undefined;
    return reported;
  },
  'requests in a burst': async (rig) => {
    const requests = [['thingsget', { Operation: 5 }], ['nodeinforeq', {}], ['portstatereq', { Operation: 3 }], ['pingreq', { Data: 1 }]] as const;
    const [roomy, messages, lines] = [await isRoomy(rig), rig.peer.messages.length, rig.log.length];
    const asked = [...requests, ...requests].map(([name, body]) => rig.peer.ask(name, body));
    const answered = (syncIds: number[]) => rig.peer.messages.slice(messages).filter(({ syncId }) => syncIds.includes(syncId!)).length;
    // Answers come in order, but a ping behind them may itself be refused.
    const pings: number[] = [];
    while (!answered(pings) && pings.length < 30) {
      await rig.sleep(1000);
      pings.push(rig.peer.ask('pingreq', {}));
    }
    await rig.peer.answerTo(pings.at(-1)!);
    const allowed = roomy ? /^refused: not enough free memory$/ : /^(refused|disconnected): not enough free memory$|^connected$/;
    return (!roomy || answered(asked) >= 3) && rig.log.slice(lines).every((line) => allowed.test(line));
  },
  'the active set': async ({ peer }) => {
    const active = (await peer.states()).filter((state) => state.IsDeployed).map((state) => state.PortKey);
    const others = Array.from({ length: 12 }, (_, index) => keyOf(`later${index}`));
    return orRefused((await peer.request('activeportkeysmsg', { ActivePortKeys: [...active, ...others] })).body) &&
      orRefused((await peer.request('activeportkeysmsg', { ActivePortKeys: active })).body);
  },
  'a small Thing': change(analog('extra', 'D22', { delta: 0.5 })),
  'a Thing of several ports': change(thing('extra', {}, [...'abcd'].map((uid) => ({ PortKey: keyOf(`extra.${uid}`) })))),
  'a full-size Thing': change(fullSizeThing('extra', { driver: 'digital-out', pin: 'D22' })),
  'a TR50 request': async ({ peer }) => {
    const reply = await peer.tr50({ now: { command: 'property.current', params: { thingKey: 'lamp', key: '0' } } });
    return reply.now?.success || /not enough free memory/.test(JSON.stringify(reply));
  },
};
