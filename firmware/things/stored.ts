/** The Things in flash: the index that names them, and the ports that they give. */
import { guard } from '../health.ts';
import { ownerOf } from '../history/archive.ts';
import { newOpenBuckets } from '../history/buckets.ts';
import { newSlotMarks, portSlot, readSlot, releaseSlots, Slot, slotChecksum, writeSlot } from '../store/slots.ts';
import { createPort } from './describe.ts';
import { type Port, thingUidOf } from './port.ts';
import { eachPort, readThing, registry, thingName, type ThingSlots } from './registry.ts';
import { loadPort } from './saving.ts';

/** The revision, the next port id, the floor of RevNums, and for each Thing its slot, with its record's checksum above those 8 bits. */
type Index = [number, number, number, number[]];

/** What parsing a stored Thing takes. */
export const BLOCKS_PER_BYTE = 0.33;

export function usedSlots(): Uint8Array {
  const used = newSlotMarks();
  for (const name in registry.things) used[registry.things[name]] = 1;
  eachPort((port) => (used[portSlot(port.id)] = 1));
  return used;
}

/** Forgets what was staged and not committed, and what deleted Things left. */
export function tidyUp(): void {
  releaseSlots(usedSlots());
  registry.portsById = [];
  registry.historyPortCount = 0;
  eachPort((port) => {
    registry.portsById[port.id] = port;
    if (!port.keepsHistory) return;
    registry.historyPortCount++;
    registry.portsById[ownerOf(port)] = port;
  });
}

/** New ports for a stored Thing. */
export function portsIn(slot: number): Port[] {
  const record = readThing(slot);
  const ports: Port[] = [];
  for (let index = 0; index < record[0].length; index++) {
    ports.push(createPort(record[1], record[1].Ports[index], true));
    ports[index].id = record[0][index];
  }
  return ports;
}

/** Gives a new port what flash holds for it, and adds it to the node. */
export function restorePort(port: Port): void {
  port.revision = registry.revisionFloor;
  if (port.keepsHistory) port.open = newOpenBuckets();
  loadPort(port);
  registry.ports[port.localKey] = port;
}

/** At boot. The ports are not started. */
export function loadThings(): void {
  const index: Index = JSON.parse(readSlot(Slot.Index) || '[0,1,0,[]]');
  registry.thingsRevision = index[0];
  registry.nextId = index[1];
  registry.revisionFloor = index[2];
  // A damaged Thing must not take the others with it.
  index[3].forEach((entry) =>
    guard(() => {
      const slot = entry & 0xff;
      if (!readSlot(slot) || slotChecksum(slot) !== entry >> 8) throw 'a stored Thing is damaged';
      const ports = portsIn(slot);
      ports.forEach(restorePort);
      registry.things[thingName(thingUidOf(ports[0].localKey))] = slot;
    }),
  );
  tidyUp();
}

export function writeIndex(things: ThingSlots, revision: number, nextId: number): void {
  const entries = Object.keys(things).map((name) => things[name] | (slotChecksum(things[name]) << 8));
  writeSlot(Slot.Index, JSON.stringify([revision, nextId, registry.revisionFloor, entries]));
  registry.things = things;
  registry.thingsRevision = revision;
  registry.nextId = nextId;
}
