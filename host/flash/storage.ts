import type { ImageFile } from '../../build/firmware-image.ts';
import type { BoardConsole } from './board-console.ts';
import { crc32 } from './crc.ts';

/** With its frame, a chunk makes a line of under 800 bytes, whose few copies fit the smallest heap. A multiple of 3 and of 8. */
const CHUNK_BYTES = 384;

export const STORAGE = 'require("Storage")';

/** What Storage holds now. */
export interface Survey {
  totalBytes: number;
  /** Up to the end of the last file. Erased files count until their room is reclaimed. */
  usedBytes: number;
  /** Taken by files that exist, with their headers. */
  fileBytes: number;
  /** Files, erased ones included. */
  entries: number;
  names: string[];
  /** Of those files that were asked about and exist. */
  fingerprints: Map<string, Fingerprint>;
}

export interface Fingerprint {
  length: number;
  crc: number;
}

/** Code for a string of these bytes. Base64 keeps quotes from the parser, and control bytes from the console. */
function literal(bytes: Buffer): string {
  return `atob("${bytes.toString('base64')}")`;
}

function nameLiteral(name: string): string {
  return /^[\w.]+$/.test(name) ? `"${name}"` : literal(Buffer.from(name, 'latin1'));
}

export function matches(file: ImageFile, found: Fingerprint | undefined): boolean {
  return found?.length === file.data.length && found.crc === crc32(file.data);
}

export async function fingerprint(board: BoardConsole, name: string): Promise<Fingerprint | undefined> {
  const code = `(f=>f&&{length:f.length,crc:E.CRC32(f)})(${STORAGE}.read(${nameLiteral(name)}))`;
  return await board.call<Fingerprint | null>(code) || undefined;
}

export async function survey(board: BoardConsole, wanted: string[]): Promise<Survey> {
  const stats = await board.call<Record<string, number>>(`${STORAGE}.getStats()`);
  const encodedNames = await board.call<string[]>(`${STORAGE}.list().map(n=>btoa(n))`);
  const names = encodedNames.map((name) => Buffer.from(name, 'base64').toString('latin1'));
  const fingerprints = new Map<string, Fingerprint>();
  for (const name of wanted.filter((candidate) => names.includes(candidate))) {
    const found = await fingerprint(board, name);
    if (found) fingerprints.set(name, found);
  }
  return {
    totalBytes: stats.totalBytes,
    usedBytes: stats.totalBytes - stats.freeBytes,
    fileBytes: stats.fileBytes,
    entries: stats.fileCount + stats.trashCount,
    names,
    fingerprints,
  };
}

export async function eraseFile(board: BoardConsole, name: string): Promise<void> {
  await board.call(`${STORAGE}.erase(${nameLiteral(name)})`);
}

/** Writes a file that does not exist, and tells whether it reads back whole. */
export async function writeFile(board: BoardConsole, file: ImageFile, onChunk: (bytes: number) => void): Promise<boolean> {
  for (let offset = 0; offset < file.data.length; offset += CHUNK_BYTES) {
    const chunk = file.data.subarray(offset, offset + CHUNK_BYTES);
    // Flash takes a write only once, so a line that is repeated because its reply was lost must not write again.
    const isWritten = `k=()=>E.CRC32(s.read(n,${offset},${chunk.length})||"")==${crc32(chunk)}`;
    const write = `s.write(n,${literal(chunk)},${offset},${file.data.length})`;
    if (!await board.call<boolean>(`((s,n,k)=>{${isWritten};k()||${write};return k()})(${STORAGE},${nameLiteral(file.name)})`)) return false;
    onChunk(chunk.length);
  }
  return matches(file, await fingerprint(board, file.name));
}
