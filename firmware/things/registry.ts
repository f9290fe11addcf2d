/** The Things and ports that the node has now. */
import { quote } from '../json/text.ts';
import { readSlot } from '../store/slots.ts';
import type { Port } from './port.ts';

export interface ConfigEntry {
  Name: string;
  Value: unknown;
  Description?: unknown;
}

export interface PortDescription {
  PortKey: string;
  Name: unknown;
  Description: unknown;
  ioDirection: number;
  Type: number;
  State: unknown;
  RevNum: number;
  ConfFlags: number;
}

/** A Plegma Thing, with whatever else its sender put in. As stored, its keys lack the NodeKey. */
export interface Thing {
  ThingKey: string;
  Name: unknown;
  Config: ConfigEntry[];
  Ports: PortDescription[];
}

/** The ids of the Thing's ports, and the Thing. */
export type ThingRecord = [number[], Thing];

/** Slots by `thingName`, in the order in which the Things came. */
export type ThingSlots = Record<string, number>;

export type Ports = Record<string, Port>;

/** @mangle */
interface Registry {
  /** The NodeKey and a dash. */
  keyPrefix: string;
  ports: Ports;
  portsById: Port[];
  things: ThingSlots;
  thingsRevision: number;
  nextId: number;
  /** A new port's RevNum starts here, above that of every deleted port, whose key it may have. */
  revisionFloor: number;
  historyPortCount: number;
}

export const registry: Registry = {
  keyPrefix: '', ports: {}, portsById: [], things: {}, thingsRevision: 0, nextId: 1, revisionFloor: 0, historyPortCount: 0,
};

/** The dash keeps a ThingUID such as `length` or `7` from meaning something to the interpreter. */
export function thingName(uid: string): string {
  'inline';
  return uid + '-';
}

export function eachPort(action: (port: Port) => void): void {
  for (const key in registry.ports) action(registry.ports[key]);
}

export function readThing(slot: number): ThingRecord {
  return JSON.parse(readSlot(slot)!);
}

/** Takes the NodeKey off a ThingKey or PortKey. */
export function localKeyOf(key: unknown): string {
  if (typeof key !== 'string' || !key.startsWith(registry.keyPrefix)) throw quote(key) + ' is not a key of this node';
  return key.substr(registry.keyPrefix.length);
}

export function findPort(localKey: string): Port | undefined {
  return localKey.includes('-') ? registry.ports[localKey] : undefined;
}

export function portOf(key: unknown): Port {
  const port = findPort(localKeyOf(key));
  if (!port) throw 'unknown port ' + quote(key);
  return port;
}
