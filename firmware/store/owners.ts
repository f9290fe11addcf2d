/** What a ring must ask of those who keep records in it. */
import { isBucketLive } from '../history/archive.ts';
import { backlog, dropOldestEvents, hasBacklog } from './backlog.ts';
import { Format, readRecord, RecordKind, type Ring, ringOf, visitPage, visitRing } from './ring.ts';
import { setSlotAddress, slotAddress } from './slots.ts';

export function isLive(address: number, kind: RecordKind, tag: number): boolean {
  if (kind === RecordKind.State) return slotAddress(tag) === address;
  if (kind === RecordKind.Event) return tag >= backlog.firstSerial && tag < backlog.nextSerial;
  return (kind === RecordKind.Hour || kind === RecordKind.Day) && isBucketLive(kind, tag);
}

export function onMoved(address: number, kind: RecordKind, tag: number): void {
  if (kind === RecordKind.State) setSlotAddress(tag, address);
}

/** Kept in each page's header, so that booting need not read every event. */
export function pageMarks(): number[] {
  'inline';
  return [backlog.firstSerial, backlog.nextSerial];
}

/** Waiting events are all that is ever dropped for want of room. Called before the page `oldest` is emptied. */
export function giveWay(ring: Ring, oldest: number, wanted: number): void {
  'inline';
  return ring === ringOf(RecordKind.Event) && hasBacklog() ? (BOARD.sharedRing ? trimEvents(ring, wanted) : dropPage(ring, oldest)) : undefined;
}

/** In a ring of their own, events lie in order, so those in the oldest page are the oldest. */
function dropPage(ring: Ring, oldest: number): void {
  visitPage(ring, oldest, (address, kind, serial) => {
    if (isLive(address, kind, serial) && readRecord(address)) dropOldestEvents(serial + 1 - backlog.firstSerial);
  });
}

/** In a shared ring, events get what is left when each page keeps room for the wanted record and an eighth more. */
function trimEvents(ring: Ring, wanted: number): void {
  let excess = (ring.pages - 1) * (wanted + Format.PageHeaderBytes - (ring.pageBytes * 7) / 8);
  let eventBytes = 1;
  visitRing(ring, (address, kind, tag, size) => {
    if (!isLive(address, kind, tag)) return;
    excess += size;
    if (kind === RecordKind.Event) eventBytes += size;
  });
  if (excess > 0) dropOldestEvents(Math.ceil((excess / eventBytes) * (backlog.nextSerial - backlog.firstSerial)));
}
