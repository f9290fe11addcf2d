/**
 * A ring of flash pages that holds checksummed records; docs/storage.md gives the format. Nothing is ever overwritten.
 * When the newest page is full, the spare page is erased, takes over what still lives in the oldest, and gets its
 * header last. That one write makes it the newest page and the oldest the spare, so a cut at any point loses nothing.
 */
import { crc32, eraseFlash, feedWatchdog, packWords, readFlash, readFlashWords, writeFlash } from '../../hal/index.ts';
import { giveWay, isLive, onMoved, pageMarks } from './owners.ts';

export const enum RecordKind {
  State = 1,
  Event = 2,
  Hour = 3,
  Day = 4,
}

export const enum Format {
  /** "Thl" and the version. It covers everything in a page, so a change to any record needs a new one. */
  Magic = 0x016c6854,
  PageHeaderBytes = 20,
  RecordHeaderBytes = 8,
  Blank = 0xffffffff,
}

/** Espruino copies what it writes onto the stack, which is small, and checking a piece holds it twice more. */
const PIECE_BYTES = 128;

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
export type Visitor = (address: number, kind: RecordKind, tag: number, size: number) => unknown;

const rings: Ring[] = [];

/** Flash that a later firmware has written is neither read nor changed, so that going back to that firmware loses nothing. */
let hasLaterFormat = false;

export function ringOf(kind: RecordKind): Ring {
  'inline';
  return rings[BOARD.sharedRing ? 0 : kind - 1];
}

export function openRings(): void {
  JSON.parse(BOARD.rings).forEach((layout: number[]) => {
    const ring: Ring = { base: layout[0], pages: layout[1], pageBytes: layout[2], sequence: 0, head: 0 };
    for (let page = 0; page < ring.pages; page++) {
      const words = readFlashWords(pageAddress(ring, page), 4);
      if (words[0] << 8 !== Format.Magic << 8 || readFlash(pageAddress(ring, page), Format.PageHeaderBytes) !== pageHeader(words)) continue;
      if (words[0] > Format.Magic) hasLaterFormat = true;
      if (words[1] > ring.sequence && words[1] % ring.pages === page) ring.sequence = words[1];
    }
    rings.push(ring);
  });
  rings.forEach((ring) => {
    if (hasLaterFormat) ring.sequence = 0;
    if (ring.sequence) ring.head = visitPage(ring, ring.sequence);
  });
}

function pageAddress(ring: Ring, sequence: number): number {
  return ring.base + (sequence % ring.pages) * ring.pageBytes;
}

function pageHeader(words: ArrayLike<number>): string {
  const bytes = packWords(words);
  return bytes + packWords([crc32(bytes)]);
}

/** What `pageMarks` gave when the newest page was begun. */
export function newestMarks(ring: Ring): Uint32Array {
  'inline';
  return readFlashWords(pageAddress(ring, ring.sequence) + 8, 2);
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
    const size = recordBytes(words[0]);
    if (address + size > end) return end;
    if (visit && visit(address, words[0] & 15, words[1], size)) return 0;
    address += size;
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
  for (let tries = 0; ; tries++) {
    if (roomLeft(ring) < size) makeRoom(ring, size);
    try {
      writeChecked(ring.head, body, recordHeader(kind, tag, body));
      ring.head += size;
      return ring.head - size;
    } catch (error) {
      // A cut can leave bits behind in what looks like free room. Nothing after them could be found again, so the page is given up.
      ring.head += roomLeft(ring);
      if (tries) throw error;
    }
  }
}

/** `header` goes before `bytes`. Joining them would take the memory of a second copy. */
function writeChecked(address: number, bytes: string, header?: string): void {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    let piece = (header || '') + bytes.substr(at, PIECE_BYTES);
    while (piece.length & 3) piece += '\xff';
    writeFlash(address, piece);
    if (readFlash(address, piece.length) !== piece) throw 'flash write failed';
    address += piece.length;
    header = '';
  }
}

function makeRoom(ring: Ring, size: number): void {
  if (hasLaterFormat) throw 'flash holds a later format';
  for (let turns = 1; turns < 2 * ring.pages; turns++) {
    turnPage(ring, size);
    // Settling for a nearly full page would cost an erase for every few records, so that waits until all have been tried.
    if (roomLeft(ring) >= size + (turns < ring.pages - 1 ? ring.pageBytes / 8 : 0)) return;
  }
  throw 'flash is full';
}

function turnPage(ring: Ring, wanted: number): void {
  const sequence = ring.sequence + 1;
  const page = pageAddress(ring, sequence);
  const oldest = sequence - ring.pages + 1;
  let head = page + Format.PageHeaderBytes;
  eraseFlash(page, ring.pageBytes);
  if (oldest > 0) {
    giveWay(ring, oldest, wanted);
    visitPage(ring, oldest, (address, kind, tag, size) => {
      if (!isLive(address, kind, tag)) return;
      for (let at = 0; at < size; at += PIECE_BYTES) writeChecked(head + at, readFlash(address + at, Math.min(PIECE_BYTES, size - at)));
      head += size;
    });
  }
  writeChecked(page, pageHeader([Format.Magic, sequence].concat(pageMarks())));
  ring.sequence = sequence;
  ring.head = head;
  // Only now: had a write failed, the originals would still be the ones that count.
  visitPage(ring, sequence, onMoved);
}
