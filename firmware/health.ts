import { log } from '../hal/index.ts';
import { foldAnything } from './json/text.ts';

/** Counts since boot. @mangle */
interface Health {
  startedAt: number;
  connections: number;
  /** Outgoing events that were lost. */
  droppedEvents: number;
  /** Incoming messages, and items in them, that were not acted on. */
  refusals: number;
  faults: number;
}

export const health: Health = { startedAt: 0, connections: 0, droppedEvents: 0, refusals: 0, faults: 0 };

/** The firmware refuses by throwing folded text. Anything else that is thrown is made fit to send. */
export function causeOf(thrown: unknown): string {
  return typeof thrown === 'string' ? thrown : foldAnything(thrown);
}

export function noteRefusal(thrown: unknown): void {
  health.refusals++;
  log('refused: ' + causeOf(thrown));
}

export function noteFault(thrown: unknown): void {
  health.faults++;
  log('error: ' + thrown);
}

/** An exception is counted and logged, and goes no further. */
export function guard<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    noteFault(error);
    return undefined;
  }
}
