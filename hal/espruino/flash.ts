import { feedWatchdog } from './system.ts';

/** Espruino copies what it writes onto the stack, which is small. */
const WRITE_BYTES = 256;

export function readFlash(address: number, length: number): string {
  return E.toString(require('Flash').read(length, address));
}

export function readFlashWords(address: number, count: number): Uint32Array {
  'inline';
  return new Uint32Array(require('Flash').read(count * 4, address).buffer);
}

export function writeFlash(address: number, bytes: string): void {
  for (let at = 0; at < bytes.length; at += WRITE_BYTES) require('Flash').write(bytes.substr(at, WRITE_BYTES), address + at);
}

export function eraseFlash(address: number, length: number): void {
  for (let at = 0; at < length; at += BOARD.eraseBytes) require('Flash').erasePage(address + at);
  feedWatchdog();
}
