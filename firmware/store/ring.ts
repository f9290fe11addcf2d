/**
 * A ring of flash pages that holds checksummed records; docs/storage.md gives the format. Nothing is ever overwritten.
 * When the newest page is full, the spare page is erased, takes over what still lives in the oldest, and gets its
 * header last. That one write makes it the newest page and the oldest the spare, so a cut at any point loses nothing.
 */
import { crc32, eraseFlash, feedWatchdog, packWords, readFlash, readFlashWords, writeFlash } from '../../hal/index.ts';
import { giveUpRoom, isLive, onMoved, pageMark } from './owners.ts';

export const enum RecordKind {
  State = 1,
  Event = 2,
  Hour = 3,
  Day = 4,
}

const enum Format {
  /** "Thl" and the format's version. */
  Magic = 0x016c6854,
  PageHeaderBytes = 16,
  RecordHeaderBytes = 8,
  Blank = 0xffffffff,
}

/** @mangle */
export interface Ring {
  base: number;
  pages: number;
  pageBytes: number;
  /** The newest page's number, counted from 1. It lies at `sequence % pages`. */
  sequence: number;
  /** Where the next record goes. */
  head: number;
}

/** Returns something true to stop. It also sees torn records, which `readRecord` rejects. */
export type Visitor = (address: number, kind: RecordKind, tag: number) => unknown;

const rings: Ring[] = [];

export function ringOf(kind: RecordKind): Ring {
  'inline';
  return rings[BOARD.sharedRing ? 0 : kind - 1];
}

export function openRings(): void {
  JSON.parse(BOARD.rings).forEach((layout: number[]) => {
    const ring: Ring = { base: layout[0], pages: layout[1], pageBytes: layout[2], sequence: 0, head: 0 };
    for (let page = 0; page < ring.pages; page++) {
      const words = readFlashWords(pageAddress(ring, page), 3);
      const whole = readFlash(pageAddress(ring, page), Format.PageHeaderBytes) === pageHeader(words[1], words[2]);
      if (whole && words[1] > ring.sequence && words[1] % ring.pages === page) ring.sequence = words[1];
    }
    if (ring.sequence) ring.head = visitPage(ring, ring.sequence);
    rings.push(ring);
  });
}

function pageAddress(ring: Ring, sequence: number): number {
  return ring.base + (sequence % ring.pages) * ring.pageBytes;
}

function pageHeader(sequence: number, mark: number): string {
  const words = packWords([Format.Magic, sequence, mark]);
  return words + packWords([crc32(words)]);
}

/** What `pageMark` gave when the newest page was begun. */
export function newestMark(ring: Ring): number {
  return ring.sequence && readFlashWords(pageAddress(ring, ring.sequence), 3)[2];
}

/** From the first word of a record's header. */
export function bodyLength(word: number): number {
  'inline';
  return (word >> 4) & 0xfff;
}

/** The room that the whole record takes. */
function recordBytes(word: number): number {
  'inline';
  return Format.RecordHeaderBytes + ((bodyLength(word) + 3) & ~3);
}

/** Returns the address after the last record, or 0 if stopped. A torn record is stepped over by the length it claims. */
export function visitPage(ring: Ring, sequence: number, visit?: Visitor, from?: number): number {
  const end = pageAddress(ring, sequence) + ring.pageBytes;
  let address = from || end - ring.pageBytes + Format.PageHeaderBytes;
  feedWatchdog();
  while (address + Format.RecordHeaderBytes <= end) {
    const words = readFlashWords(address, 2);
    if (words[0] === Format.Blank) break;
    const next = address + recordBytes(words[0]);
    if (next > end) return end;
    if (visit && visit(address, words[0] & 15, words[1])) return 0;
    address = next;
  }
  return address;
}

/** Oldest page first. */
export function visitRing(ring: Ring, visit: Visitor): void {
  let sequence = Math.max(1, ring.sequence - ring.pages + 2);
  while (sequence <= ring.sequence && visitPage(ring, sequence, visit)) sequence++;
}

/** Looks from `hint` to the end of the next page first, and then everywhere. The hint may be stale, so the visitor must check what it takes. */
export function searchRing(ring: Ring, hint: number, visit: Visitor): void {
  const page = Math.floor((hint - ring.base) / ring.pageBytes);
  if (!hint || (visitPage(ring, page, visit, hint) && visitPage(ring, page + 1, visit))) visitRing(ring, visit);
}

function recordHeader(kind: RecordKind, tag: number, body: string): string {
  const first = kind | (body.length << 4);
  return packWords([first | ((crc32(packWords([first, tag, crc32(body)])) & 0xffff) << 16), tag]);
}

/** The body, or undefined if the record is damaged. */
export function readRecord(address: number): string | undefined {
  const words = readFlashWords(address, 2);
  const length = bodyLength(words[0]);
  if (!length || words[0] === Format.Blank) return undefined;
  const body = readFlash(address + Format.RecordHeaderBytes, length);
  return readFlash(address, Format.RecordHeaderBytes) === recordHeader(words[0] & 15, words[1], body) ? body : undefined;
}

function roomLeft(ring: Ring): number {
  return ring.sequence && pageAddress(ring, ring.sequence) + ring.pageBytes - ring.head;
}

/** Returns the record's address once it has been read back. The body is 1 to 4,095 bytes long. */
export function appendRecord(kind: RecordKind, tag: number, body: string): number {
  const ring = ringOf(kind);
  const size = recordBytes(body.length << 4);
  if (roomLeft(ring) < size) makeRoom(ring, size);
  const address = ring.head;
  ring.head += size;
  writeFlash(address, recordHeader(kind, tag, body) + body + '\xff\xff\xff'.substr(0, -body.length & 3));
  if (readRecord(address) === undefined) {
    // What was written there cannot be stepped over reliably.
    ring.head += roomLeft(ring);
    throw 'flash write failed';
  }
  return address;
}

function makeRoom(ring: Ring, size: number): void {
  for (let turns = 1; ; turns++) {
    turnPage(ring);
    const room = roomLeft(ring);
    // Settling for a nearly full page would wear the flash out, with an erase for every few records.
    if (room >= size + ring.pageBytes / 8) return;
    if (turns >= ring.pages - 1 && !giveUpRoom(ring)) {
      if (room >= size) return;
      if (turns > 2 * ring.pages) throw 'flash is full';
    }
  }
}

function turnPage(ring: Ring): void {
  const sequence = ring.sequence + 1;
  const page = pageAddress(ring, sequence);
  const oldest = sequence - ring.pages + 1;
  let head = page + Format.PageHeaderBytes;
  eraseFlash(page, ring.pageBytes);
  if (oldest > 0) {
    visitPage(ring, oldest, (address, kind, tag) => {
      if (!isLive(address, kind, tag)) return;
      const size = recordBytes(readFlashWords(address, 1)[0]);
      for (let at = 0; at < size; at += 256) writeFlash(head + at, readFlash(address + at, Math.min(256, size - at)));
      onMoved(head, kind, tag);
      head += size;
    });
  }
  writeFlash(page, pageHeader(sequence, pageMark()));
  ring.sequence = sequence;
  ring.head = head;
}
