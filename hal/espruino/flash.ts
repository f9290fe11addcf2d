import { feedWatchdog } from './system.ts';

const flash = require('Flash');

export function readFlash(address: number, length: number): string {
  return E.toString(flash.read(length, address));
}

export function readFlashWords(address: number, count: number): Uint32Array {
  'inline';
  return new Uint32Array(flash.read(count * 4, address).buffer);
}

/** Espruino copies `bytes` onto the stack, so they must be few. */
export function writeFlash(address: number, bytes: string): void {
  'inline';
  flash.write(bytes, address);
}

export function eraseFlash(address: number, length: number): void {
  for (let at = 0; at < length; at += BOARD.eraseBytes) flash.erasePage(address + at);
  feedWatchdog();
}
