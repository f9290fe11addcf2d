// What the store's tests do to a board again and again.
import type { BoardId } from '../../hal/boards/index.ts';
import type { Rig } from '../support/rig.ts';
import { scenario, type ScenarioOptions } from '../support/scenario.ts';
import { NODE_KEY } from '../support/things.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** One board for each flash layout. The ESP32-C3 has the ESP32's. */
export const LAYOUTS: BoardId[] = ['sim', 'esp32', 'esp8266', 'espruino-wifi'];

export function pinsOf({ board }: Rig) {
  if (board.id === 'espruino-wifi') return { key: 'B3', meter: 'B8', relay: 'B4', fan: 'B10', spare: 'B9', probe: 'A0' };
  return { key: 'D4', meter: 'D14', relay: 'D5', fan: 'D13', spare: 'D15', probe: board.id === 'esp8266' ? 'A0' : 'D32' };
}

/** On Node for each layout. */
export function onEachLayout(name: string, body: Parameters<typeof scenario>[1], options: ScenarioOptions = {}) {
  for (const board of LAYOUTS) scenario(`${board}: ${name}`, body, { ...options, board, only: 'node' });
}

export async function powerOff({ sim, broker }: Rig) {
  await sim.powerOff();
  broker.drop();
}

/** Returns once the node knows that the broker is gone. */
export async function goOffline({ sim, broker, log, until }: Rig) {
  const lines = log.length;
  sim.setNetwork(false);
  broker.drop();
  await until('the node to notice', () => log.slice(lines).some((line) => line.startsWith('disconnected')));
}

/** Returns once the queue is empty. */
export async function catchUp({ sim, peer, online, sleep }: Rig) {
  sim.setNetwork(true);
  await online(2 * MINUTE);
  for (let tries = 0; (await peer.health()).queued !== '0'; tries++) {
    if (tries > 1200) throw new Error('The queue does not empty');
    await sleep(100);
  }
}

export async function pulse({ sim, sleep }: Rig, pin: string, count: number, periodMs = 20) {
  for (let edge = 0; edge < 2 * count; edge++) {
    sim.setPin(pin, 1 - (edge % 2));
    await sleep(periodMs / 2);
  }
}

/** Turns the pin over `count` times, and returns the time of each edge. */
export async function toggle({ sim, sleep, now }: Rig, pin: string, count: number, periodMs = 1000) {
  const times: number[] = [];
  while (times.length < count) {
    times.push(now());
    sim.setPin(pin, 1 - sim.pins()[pin].value);
    await sleep(periodMs);
  }
  return times;
}

let fillers = 0;

/** Writes a state record of `bytes` or a little more, by adding keys of no port to the active set. */
export async function writeFiller({ peer }: Rig, active: string[], bytes = 400) {
  const keys = Array.from({ length: Math.ceil(bytes / 40) }, () => `${++fillers}`.padStart(37, 'x'));
  await peer.activate(...active, ...keys);
}

export const nameOf = (key: string) => key.slice(NODE_KEY.length + 1).replace(/-0$/, '');

export async function thingNames({ peer }: Rig) {
  return (await peer.getThings()).map((thing) => nameOf(thing.ThingKey));
}

export async function stateTable({ peer }: Rig) {
  return Object.fromEntries((await peer.states()).map((state) => [nameOf(state.PortKey), state.State]));
}

export const isRising = (numbers: number[]) => numbers.every((number, index) => !index || number > numbers[index - 1]);
