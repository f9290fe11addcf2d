import type { BuildInput, FirmwareImage } from '../../build/firmware-image.ts';
import { type BoardId, BOARDS } from '../../hal/boards/index.ts';

export const SECRET = 's3cret \'"\\ `${x}` \x03\x04\x10 é€';

export function inputFor(board: BoardId, port = 1): BuildInput {
  return {
    board: BOARDS[board],
    secret: SECRET,
    settings: {
      name: 'Bench', nodeKey: '0123456789abcdef01234567-7', host: '127.0.0.1', port, tls: false, keepalive: 60, status: true,
      powerSave: true, timeServer: '127.0.0.1', telnet: false,
    },
  };
}

/** A seeded source of numbers from 0 up to 1. */
export function random(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export function noise(length: number, seed: number) {
  const next = random(seed);
  return Buffer.from(Array.from({ length }, () => next() * 256));
}

/** An image of arbitrary bytes. Its boot file checks nothing, so that only the flasher stands between a board and half a firmware. */
export function imageOf(seed: number, codeBytes = 1000, app = false): FirmwareImage {
  const version = `1.0.${seed}`;
  return {
    version,
    files: [
      { name: 'thinglet', data: noise(codeBytes, seed) },
      { name: 'thinglet.cfg', data: Buffer.from('{"name":"Bench"}') },
      { name: 'thinglet.key', data: Buffer.from(SECRET) },
      ...(app ? [{ name: 'thinglet.app', data: noise(500, seed + 1) }] : []),
      { name: '.bootcde', data: Buffer.from(`print("thinglet ${version} started")`) },
    ],
  };
}

export function contentsOf(image: FirmwareImage) {
  return Object.fromEntries(image.files.map(({ name, data }) => [name, data.toString('latin1')]));
}

/** The message with which `work` fails. */
export function failureOf(work: Promise<unknown>) {
  return work.then(() => 'no failure', (error: Error) => (error.name === 'UserError' ? error.message : `unexpected ${error.stack}`));
}
