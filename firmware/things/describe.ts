/** From a Plegma Thing to the ports that run it. */
import { Limit } from '../../hal/boards/board.ts';
import { crc32 } from '../../hal/index.ts';
import { configureDriver } from '../drivers/index.ts';
import { causeOf } from '../health.ts';
import { isObject } from '../json/reader.ts';
import { quote } from '../json/text.ts';
import { enforce } from '../limits.ts';
import { Direction, directionOf, Driver, isNumeric, type Port, PortType, portUidOf, thingUidOf } from './port.ts';
import { localKeyOf, type PortDescription, registry, type Thing } from './registry.ts';
import { flagSetting, settingsOf } from './settings.ts';

const SUPPRESS_IDENTICAL = 8;

function checkUid(uid: string, longest: number, what: string): void {
  if (!uid || uid.length > longest || /[^\w#$@%.:\[\]\|\/-]/.test(uid)) throw what + ' ' + quote(uid) + ' must be 1 to ' + longest + ' key characters';
}

function listOf<T>(list: T[] | null | undefined, name: string): T[] {
  list = list ?? [];
  if (!Array.isArray(list) || !list.every(isObject)) throw name + ' is not a list of objects';
  return list;
}

/** Checks the Thing's shape, fills in what its sender left out, and takes the NodeKey off its keys. */
export function normaliseThing(thing: Thing, uid: string): void {
  checkUid(uid, Limit.ThingUidLength, 'ThingUID');
  thing.ThingKey = uid;
  thing.Name = thing.Name ?? uid;
  thing.Config = listOf(thing.Config, 'Config');
  if (!thing.Config.every((entry) => typeof entry.Name === 'string')) throw 'a Config entry has no Name';
  thing.Ports = listOf(thing.Ports, 'Ports');
  if (!thing.Ports.length) thing.Ports.push({ PortKey: registry.keyPrefix + uid + '-0' } as PortDescription);
  enforce(thing.Ports.length, Limit.PortsPerThing, 'ports in one Thing');
  const seen: string[] = [];
  thing.Ports.forEach((description) => {
    const key = (description.PortKey = localKeyOf(description.PortKey));
    if (thingUidOf(key) !== uid) throw 'port ' + quote(key) + ' belongs to another Thing';
    checkUid(portUidOf(key), Limit.PortUidLength, 'PortUID');
    if (seen.includes(key)) throw 'port ' + quote(key) + ' appears twice';
    seen.push(key);
    description.Name = description.Name ?? portUidOf(key);
    description.Description = description.Description ?? '';
    description.ConfFlags = description.ConfFlags ?? 0;
  });
}

/** A port that has not been started. Throws the reason if its settings are wrong. */
export function createPort(thing: Thing, description: PortDescription, stored: boolean): Port {
  const settings = settingsOf(thing.Config, portUidOf(description.PortKey));
  const type = description.Type;
  const direction = description.ioDirection;
  const draft = {
    localKey: description.PortKey,
    driver: Driver.Virtual,
    dormant: 1,
    portType: typeof type === 'number' && type >= 1 && type % 1 === 0 ? type : PortType.String,
    direction: direction === Direction.ToCloud || direction === Direction.FromCloud ? direction : undefined,
  } as Port;
  try {
    configureDriver(draft, settings, stored);
    if (flagSetting(settings, 'calcAggregates')) draft.keepsHistory = 1;
    if (draft.keepsHistory && !isNumeric(draft)) throw 'calcAggregates needs a numeric or boolean port';
  } catch (error) {
    throw 'port ' + portUidOf(description.PortKey) + ': ' + causeOf(error);
  }
  if (description.ConfFlags & SUPPRESS_IDENTICAL && draft.driver >= Driver.AnalogIn) draft.suppressIdentical = 1;
  const port = withoutEmptyMembers(draft);
  port.signature = crc32(JSON.stringify(port)) | 0;
  return port;
}

/** The driver decides type and direction. What changes while the port runs is blanked, so the same Thing is always the same text. */
export function describePort(description: PortDescription, port: Port): void {
  description.ioDirection = directionOf(port);
  description.Type = port.portType;
  description.State = '';
  description.RevNum = 0;
}

export function withNodeKey(thing: Thing): Thing {
  thing.ThingKey = registry.keyPrefix + thing.ThingKey;
  thing.Ports.forEach((description) => (description.PortKey = registry.keyPrefix + description.PortKey));
  return thing;
}

function withoutEmptyMembers<T extends object>(draft: T): T {
  const copy = {} as T;
  for (const name in draft) if (draft[name] !== undefined) copy[name] = draft[name];
  return copy;
}
