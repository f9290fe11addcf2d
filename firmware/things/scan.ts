/** Things that the board could have but has not been given. */
import { scanAppDrivers } from '../app/drivers.ts';
import { needBlocks } from '../limits.ts';
import { createPort, describePort, normaliseThing, withNodeKey } from './describe.ts';
import { eachPort, registry, type Thing, thingName } from './registry.ts';
import type { PortSettings } from './settings.ts';

const OFFER_BLOCKS = 130;

/** A Thing on another pin may be called `led` or `button`, and must not hide the board's own. */
function unusedUid(stem: string): string {
  let uid = stem;
  for (let suffix = 2; registry.things[thingName(uid)]; suffix++) uid = stem + suffix;
  return uid;
}

/** Each as JSON, ready to be sent back in a ThingsSet. */
export function discoverThings(): string[] {
  const found: string[] = [];
  const offer = (uid: string, name: string, settings: PortSettings): void => {
    if (registry.things[thingName(uid)]) return;
    needBlocks(OFFER_BLOCKS);
    const config = Object.keys(settings).map((setting) => ({ Name: setting, Value: settings[setting], Description: '' }));
    const thing = { ThingKey: uid, Name: name, Config: config } as Thing;
    normaliseThing(thing, uid);
    describePort(thing.Ports[0], createPort(thing, thing.Ports[0], false));
    found.push(JSON.stringify(withNodeKey(thing)));
  };
  const pins: (string | undefined)[] = [];
  eachPort((port) => pins.push(port.pin));
  if (BOARD.led && !pins.includes(BOARD.led)) offer(unusedUid('led'), 'Built-in LED', { 'driver': 'digital-out', 'pin': BOARD.led });
  if (BOARD.button && !pins.includes(BOARD.button)) {
    const pull = BOARD.buttonActiveLow ? 'up' : 'down';
    offer(unusedUid('button'), 'Built-in button', { 'driver': 'digital-in', 'pin': BOARD.button, 'pull': pull, 'invert': '' + BOARD.buttonActiveLow, 'debounce': '25' });
  }
  scanAppDrivers(offer);
  return found;
}
