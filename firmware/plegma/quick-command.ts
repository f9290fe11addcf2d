/**
 * The short way from a socket to a pin, for the commonest message: one port event, written compactly in the order of
 * the vendor's classes. Its values are cut out by position, and the message is then written again from them. Only if
 * that gives the very same bytes is it acted on, so nothing passes here that the general reader would refuse.
 */
import { registry } from '../things/registry.ts';
import { carryOut } from './command.ts';
import { hasShape, takeByShape } from './command-shape.ts';
import { EVENT_START, MESSAGE_START } from './events.ts';
import { takeSmallEvents } from './small-events.ts';

const BEFORE_STATE = '\\",\\"State\\":\\"';
const BEFORE_REVISION = '\\",\\"RevNum\\":';

/** All of the message up to the port's local key. Asking a string for its length takes as long as cutting it. */
let commandStart = '';
let commandStartLength = 0;

export function openQuickCommands(): void {
  'inline';
  commandStartLength = (commandStart = MESSAGE_START + EVENT_START + registry.keyPrefix).length;
}

/** The payload runs from `at` to the end of `bytes`. False if it is left to the general reader. */
export function takeQuickly(bytes: string, at: number): boolean {
  'inline';
  return (
    (hasShape() && takeByShape(bytes, at)) ||
    (bytes.startsWith(commandStart, at) && takeCompact(bytes.substr(at + commandStartLength))) ||
    takeSmallEvents(bytes.substr(at))
  );
}

function takeCompact(rest: string): boolean {
  'resident';
  let at = rest.indexOf('\\');
  const key = rest.substr(0, at);
  const state = rest.substring((at += BEFORE_STATE.length), (at = rest.indexOf('\\', at)));
  const revision = parseInt(rest.substr((at += BEFORE_REVISION.length), 10)) >>> 0;
  const time = parseInt(rest.substr(rest.indexOf(':', at) + 1, 14));
  const sequence = parseInt(rest.substr(rest.lastIndexOf(':') + 1, 10));
  const port = registry.ports[key];
  const level = state === 'True' ? 1 : state === 'False' ? 0 : -1;
  return (
    rest === key + BEFORE_STATE + state + BEFORE_REVISION + revision + ',\\"Timestamp\\":' + time + '}],\\"SeqNo\\":' + sequence + '}"}' &&
    // The sum is not below this if either was no number.
    time + sequence < 1e14 &&
    carryOut(port, revision, level, state)
  );
}
