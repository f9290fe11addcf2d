/** What a ring must ask of those who keep records in it. */
import { isBucketLive } from '../history/archive.ts';
import { backlog, dropOldestEvents } from './backlog.ts';
import { RecordKind, type Ring, ringOf } from './ring.ts';
import { setSlotAddress, slotAddress } from './slots.ts';

const EVENTS_GIVEN_UP = 50;

export function isLive(address: number, kind: RecordKind, tag: number): boolean {
  if (kind === RecordKind.State) return slotAddress(tag) === address;
  if (kind === RecordKind.Event) return tag >= backlog.firstSerial && tag < backlog.nextSerial;
  return (kind === RecordKind.Hour || kind === RecordKind.Day) && isBucketLive(kind, tag);
}

export function onMoved(address: number, kind: RecordKind, tag: number): void {
  'inline';
  return kind === RecordKind.State ? setSlotAddress(tag, address) : undefined;
}

/** Kept in each page's header, so that booting need not read every event. */
export function pageMark(): number {
  'inline';
  return backlog.nextSerial;
}

/** When everything in a ring lives, waiting events give way. False if there are none. */
export function giveUpRoom(ring: Ring): boolean {
  'inline';
  return ring === ringOf(RecordKind.Event) && dropOldestEvents(EVENTS_GIVEN_UP) > 0;
}
