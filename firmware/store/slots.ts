/** Numbered slots, each holding the newest record that was written to it. */
import { readFlashWords } from '../../hal/index.ts';
import { appendRecord, bodyLength, readRecord, RecordKind, ringOf, visitRing } from './ring.ts';

export const enum Slot {
  Index = 0,
  Gate = 1,
  Boot = 2,
  Backlog = 3,
  /** Things take the even slots from here on, and ports the odd ones. */
  First = 4,
}

/** Twice as many as a board may have, so that a whole new set fits beside the old one. No board has more Things than ports. */
export const PORT_SLOTS = 2 * BOARD.large.ports;

/** Each record's distance from the ring's start, in words. 0 is an empty slot. */
const directory = new Uint16Array(Slot.First + 2 * PORT_SLOTS);

export function thingSlot(number: number): number {
  'inline';
  return Slot.First + 2 * number;
}

export function portSlot(id: number): number {
  'inline';
  return Slot.First + 1 + 2 * (id % PORT_SLOTS);
}

export function slotAddress(slot: number): number {
  return directory[slot] ? ringOf(RecordKind.State).base + 4 * directory[slot] : 0;
}

export function setSlotAddress(slot: number, address: number): void {
  directory[slot] = (address - ringOf(RecordKind.State).base) / 4;
}

/** Outputs wait for this at boot, so only each slot's last record is checked, unless one of those is torn. */
export function openSlots(checkAll?: boolean): void {
  const ring = ringOf(RecordKind.State);
  directory.fill(0);
  visitRing(ring, (address, kind, slot) => {
    if (kind === RecordKind.State && slot < directory.length && (!checkAll || readRecord(address))) directory[slot] = (address - ring.base) / 4;
  });
  for (let slot = 0; !checkAll && slot < directory.length; slot++) if (directory[slot] && !readSlot(slot)) return openSlots(true);
}

export function readSlot(slot: number): string | undefined {
  return directory[slot] ? readRecord(slotAddress(slot)) : undefined;
}

/** Writes nothing if the slot already holds this. */
export function writeSlot(slot: number, body: string): void {
  if (readSlot(slot) !== body) setSlotAddress(slot, appendRecord(RecordKind.State, slot, body));
}

/** Lets the room of the Things and ports that are not marked in `used` be reclaimed. */
export function releaseSlots(used: Uint8Array): void {
  for (let slot = Slot.First as number; slot < directory.length; slot++) if (!used[slot]) directory[slot] = 0;
}

export function newSlotMarks(): Uint8Array {
  'inline';
  return new Uint8Array(directory.length);
}

/** The checksum of the slot's record. It tells that record from an older one, which takes its place if it is damaged. */
export function slotChecksum(slot: number): number {
  'inline';
  return readFlashWords(slotAddress(slot), 1)[0] >>> 16;
}

export function slotBytes(slot: number): number {
  return bodyLength(readFlashWords(slotAddress(slot), 1)[0]);
}
