import type { Limits } from './board.ts';

/** For a heap of 1,600 blocks. */
export const SMALL_LIMITS: Limits = { things: 16, ports: 16, thingBytes: 1400, storedBytes: 16384, messageBytes: 32768, batchBytes: 600 };

/** For a heap of 4,000 blocks or more. */
export const LARGE_LIMITS: Limits = { things: 40, ports: 48, thingBytes: 3600, storedBytes: 26624, messageBytes: 65536, batchBytes: 4000 };
