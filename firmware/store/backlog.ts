/** Events that wait in flash, numbered in order. */
import { bufferOf, monotonicTime, packWords } from '../../hal/index.ts';
import { health } from '../health.ts';
import { appendRecord, newestMarks, readRecord, RecordKind, ringOf, searchRing, visitPage } from './ring.ts';
import { readSlot, Slot, writeSlot } from './slots.ts';

const enum Wear {
  /** After a burst of this many, one event may be stored every `MS_PER_EVENT`. */
  Burst = 20000,
  /** While the backlog is sent, its position is saved once in this many events. */
  SaveEvery = 128,
}

/** A shared ring has few pages to spread the wear over. */
const MS_PER_EVENT = BOARD.sharedRing ? 60000 : 2000;
const FIXED_BYTES = 12;
const UINT32 = 0x100000000;

/** @mangle */
export interface StoredEvent {
  id: number;
  revision: number;
  time: number;
  stateText: string;
}

/** @mangle */
interface Backlog {
  firstSerial: number;
  nextSerial: number;
  /** The address of the last event read: the next one usually follows it. */
  hint: number;
  /** Events before this one are known to be damaged or gone. */
  missingUntil: number;
  /** When the wear budget will be whole again. */
  restedAt: number;
}

export const backlog: Backlog = { firstSerial: 0, nextSerial: 0, hint: 0, missingUntil: 0, restedAt: 0 };

export function hasBacklog(): boolean {
  'inline';
  return backlog.firstSerial < backlog.nextSerial;
}

export function openBacklog(): void {
  const ring = ringOf(RecordKind.Event);
  const marks = ring.sequence ? newestMarks(ring) : [0, 0];
  const saved = +(readSlot(Slot.Backlog) || 0);
  backlog.nextSerial = Math.max(marks[1], saved);
  if (ring.sequence) {
    visitPage(ring, ring.sequence, (address, kind, serial) => {
      if (kind === RecordKind.Event && serial >= backlog.nextSerial && readRecord(address)) backlog.nextSerial = serial + 1;
    });
  }
  backlog.firstSerial = Math.max(marks[0], saved, backlog.nextSerial - BOARD.events);
}

export function dropOldestEvents(count: number): void {
  count = Math.min(count, backlog.nextSerial - backlog.firstSerial);
  backlog.firstSerial += count;
  health.droppedEvents += count;
}

export function storeEvent(event: StoredEvent): void {
  const now = monotonicTime();
  if (backlog.restedAt > now + Wear.Burst * MS_PER_EVENT) {
    health.droppedEvents++;
    return;
  }
  backlog.restedAt = Math.max(backlog.restedAt, now) + MS_PER_EVENT;
  const fixed = packWords([event.revision, event.time % UINT32, (event.id << 12) | Math.floor(event.time / UINT32)]);
  const address = appendRecord(RecordKind.Event, backlog.nextSerial, fixed + event.stateText);
  if (!hasBacklog()) backlog.hint = address;
  if (++backlog.nextSerial - backlog.firstSerial > BOARD.events) dropOldestEvents(1);
}

/** Undefined if the event is damaged or gone. */
export function readEvent(serial: number): StoredEvent | undefined {
  if (serial < backlog.missingUntil) return undefined;
  let body: string | undefined;
  let following = backlog.nextSerial;
  searchRing(ringOf(RecordKind.Event), backlog.hint, (address, kind, tag) => {
    if (kind !== RecordKind.Event) return false;
    if (tag === serial) body = readRecord((backlog.hint = address));
    else if (tag > serial && tag < following) following = tag;
    return body;
  });
  if (!body) {
    // Searching the whole ring for each event of a lost page would stop the board for minutes.
    if (serial === backlog.firstSerial) backlog.missingUntil = following;
    return undefined;
  }
  const fixed = new Uint32Array(bufferOf(body.substr(0, FIXED_BYTES)));
  return { id: fixed[2] >>> 12, revision: fixed[0], time: (fixed[2] & 0xfff) * UINT32 + fixed[1], stateText: body.substr(FIXED_BYTES) };
}

/** Events before `serial` have arrived. A cut before the position is saved only sends some of them again. */
export function releaseEvents(serial: number): void {
  const before = backlog.firstSerial;
  backlog.firstSerial = Math.max(before, serial);
  const crossed = Math.floor(before / Wear.SaveEvery) < Math.floor(serial / Wear.SaveEvery);
  if (crossed || !hasBacklog()) writeSlot(Slot.Backlog, '' + backlog.firstSerial);
}
