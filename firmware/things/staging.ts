/**
 * Takes in the Things of a ThingsSet one at a time. Each goes to a free flash slot, where it means nothing
 * until the index names it.
 */
import { causeOf } from '../health.ts';
import { isObject } from '../json/reader.ts';
import { quote, textOf } from '../json/text.ts';
import { enforce, maxPorts, maxStoredBytes, maxThingBytes, maxThings, needBlocks } from '../limits.ts';
import { portSlot, readSlot, thingSlot, writeSlot } from '../store/slots.ts';
import { createPort, describePort, normaliseThing } from './describe.ts';
import { Driver, type Value } from './port.ts';
import { localKeyOf, registry, type Thing, thingName, type ThingSlots } from './registry.ts';
import { tidyUp, usedSlots } from './stored.ts';
import { parseState } from './values.ts';

/** Port ids have 20 bits in flash. */
const ID_COUNT = 0x100000;

/** For the calls that check a port's settings. */
const DESCRIBING_BLOCKS = 70;

/** @mangle */
export interface Staging {
  /** Every Thing that the message names, with its slot, or 0 if it was not stored. */
  named: ThingSlots;
  namedCount: number;
  portCount: number;
  stagedBytes: number;
  taken: Uint8Array;
  nextId: number;
  /** The first State of each new virtual port. */
  firstValues: Record<string, Value>;
  /** Why a Thing cannot be stored. It does not matter to a Delete, and Operation may come after Data. */
  unfit?: string;
}

/** Only one ThingsSet at a time can use the free slots. */
let busy = false;

export function startStaging(): Staging {
  if (busy) throw 'busy with another ThingsSet';
  busy = true;
  return { named: {}, namedCount: 0, portCount: 0, stagedBytes: 0, taken: usedSlots(), nextId: registry.nextId, firstValues: {} };
}

export function endStaging(): void {
  busy = false;
  tidyUp();
}

export function stageThing(staging: Staging, element: unknown, keyOnly: boolean): void {
  if (!isObject(element)) throw 'a Thing is not an object';
  const uid = localKeyOf(element.ThingKey);
  const name = thingName(uid.substr(0, 40));
  if (staging.named[name] !== undefined) throw 'Thing ' + quote(uid) + ' appears twice';
  enforce(++staging.namedCount, maxThings(), 'Things');
  staging.named[name] = 0;
  if (keyOnly || staging.unfit) return;
  try {
    needBlocks(DESCRIBING_BLOCKS);
    staging.named[name] = storeThing(staging, describeThing(staging, element as unknown as Thing, uid), registry.things[name]);
  } catch (error) {
    staging.unfit = 'Thing ' + quote(uid) + ': ' + causeOf(error);
  }
}

/** Returns the Thing's record. */
function describeThing(staging: Staging, thing: Thing, uid: string): string {
  normaliseThing(thing, uid);
  enforce((staging.portCount += thing.Ports.length), maxPorts(), 'ports');
  const ids = thing.Ports.map((description) => {
    const port = createPort(thing, description, false);
    const old = registry.ports[port.localKey];
    const continues = old && old.driver === port.driver && old.portType === port.portType && old.appDriver === port.appDriver;
    try {
      const first = !continues && port.driver === Driver.Virtual && textOf(description.State);
      if (first) staging.firstValues[port.localKey] = parseState(port, first);
    } catch {
      // Senders put placeholders there. The port starts without a value.
    }
    describePort(description, port);
    return continues ? old.id : newId(staging);
  });
  const record = JSON.stringify([ids, thing]);
  // The callers still hold the Thing, and writing it needs the room.
  Object.keys(thing).forEach((name) => delete thing[name as keyof Thing]);
  return record;
}

export function newId(staging: Staging): number {
  let id;
  do staging.nextId = ((id = staging.nextId) + 1) % ID_COUNT;
  while (staging.taken[portSlot(id)]);
  staging.taken[portSlot(id)] = 1;
  return id;
}

function storeThing(staging: Staging, record: string, oldSlot: number | undefined): number {
  enforce(record.length, maxThingBytes(), 'bytes with its defaults filled in');
  // The flash has room for two whole sets, and no more.
  enforce((staging.stagedBytes += record.length), maxStoredBytes(), 'bytes in all Things');
  if (oldSlot && readSlot(oldSlot) === record) return oldSlot;
  // The reader's own check does not cover a write that turns a page.
  needBlocks(30);
  let number = 0;
  while (staging.taken[thingSlot(number)]) number++;
  staging.taken[thingSlot(number)] = 1;
  writeSlot(thingSlot(number), record);
  return thingSlot(number);
}
