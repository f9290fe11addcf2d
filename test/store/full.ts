// Filling a board: the largest set of Things, and all the history that it keeps.
import { Limit, type Limits } from '../../hal/boards/index.ts';
import type { Rig } from '../support/rig.ts';
import { NODE_KEY, port, thing } from '../support/things.ts';
import { DAY, HOUR } from './steps.ts';

const numbered = <T>(count: number, make: (uid: string) => T) => Array.from({ length: count }, (_, index) => make(`${index}`));

/** Thing `h`. Its ports are virtual, so their past can be published. */
export const historyThing = (ports: number) => thing('h', { calcAggregates: true }, numbered(ports, (uid) => port('h', uid, { Type: 2 })));

export const portNames = (things: any[]): string[] =>
  things.flatMap((one) => one.Ports.map(({ PortKey }: any) => PortKey.slice(NODE_KEY.length + 1).replace('-', '.')));

/** As the board counts a Thing that lists its ports, with ids of up to four digits. */
export function storedBytes(one: any) {
  const Ports = one.Ports.map((entry: object) => ({ ...entry, State: '' }));
  return JSON.stringify([Ports.map(() => 1000), { ...one, Ports }]).replaceAll(`${NODE_KEY}-`, '').length;
}

/** Virtual Things of about `bytes` each, with `text` in each port, that take all the room and all the ports that `others` leave. */
export function largestSet(limits: Limits, others: any[], { prefix, bytes, text }: { prefix: string; bytes: number; text: string }) {
  let roomLeft = others.reduce((room, one) => room - storedBytes(one), limits.storedBytes);
  let portsLeft = limits.ports - portNames(others).length;
  const things = [];
  for (let left = Math.min(limits.things - others.length, portsLeft, Math.ceil(roomLeft / bytes)); left > 0 && roomLeft > 250; left--) {
    const uid: string = `${prefix}n${things.length}`;
    const size = Math.min(Math.max(bytes, Math.floor(roomLeft / left)), roomLeft);
    const ports = Math.min(Limit.PortsPerThing, Math.ceil(portsLeft / left), Math.floor((size - 100) / 125));
    const one = thing(uid, {}, numbered(ports, (portUid) => port(uid, portUid, { State: text })), { Padding: '' });
    // As sent, with whole keys and the States, it must be within the limit too.
    one.Padding = 'x'.repeat(Math.max(0, Math.min(size - storedBytes(one), limits.thingBytes - JSON.stringify(one).length)));
    things.push(one);
    portsLeft -= ports;
    roomLeft -= storedBytes(one);
  }
  return things;
}

/** Publishes a sample a day and then a sample an hour, up to now, until each port of `one` has its whole share of both. */
export async function fillHistory({ peer, now, sleep, board }: Rig, one: any) {
  // A Wi-Fi board has to ask for the time first.
  await sleep(5000);
  const ports = one.Ports.length;
  const hours = Math.ceil(board.flash.hours / ports) + 1;
  const days = Math.ceil(board.flash.days / ports) + 1;
  const times = [...numbered(days, (day) => (+day - days) * DAY), ...numbered(hours, (hour) => +hour * HOUR)];
  const start = now() - hours * HOUR;
  for (const [value, time] of times.entries()) {
    const ts = new Date(start + time).toISOString();
    const commands = numbered(ports, (key) => [`c${key}`, { command: 'property.publish', params: { thingKey: 'h', key, value, ts } }]);
    const answer = await peer.tr50(Object.fromEntries(commands));
    if (!answer.c0?.success) throw new Error(JSON.stringify(answer));
  }
}
