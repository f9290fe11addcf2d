/**
 * The short way from a socket to a pin, for the commonest message: one port event, written compactly in the order of
 * the vendor's classes. Its values are cut out by position, and the message is then written again from them. Only if
 * that gives the very same bytes is it acted on, so nothing passes here that the general reader would refuse.
 */
import { writePin } from '../../hal/index.ts';
import { Driver, type Port } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { observe, reportBoolean, writePort } from '../things/values.ts';
import { EVENT_START, MESSAGE_START } from './events.ts';
import { takeSmallEvents } from './small-events.ts';
import { isDuplicate } from './states.ts';

const BEFORE_STATE = '\\",\\"State\\":\\"';
const BEFORE_REVISION = '\\",\\"RevNum\\":';

/** All of the message up to the port's local key. */
let commandStart = '';

export function openQuickCommands(): void {
  'inline';
  commandStart = MESSAGE_START + EVENT_START + registry.keyPrefix;
}

/** The payload runs from `at` to the end of `bytes`. False if it is left to the general reader. */
export function takeQuickCommand(bytes: string, at: number): boolean {
  'resident';
  if (!bytes.startsWith(commandStart, at)) return takeSmallEvents(bytes.substr(at));
  const rest = bytes.substr(at + commandStart.length);
  const key = rest.substr(0, (at = rest.indexOf('\\')));
  const state = rest.substring((at += BEFORE_STATE.length), (at = rest.indexOf('\\', at)));
  const revision = parseInt(rest.substr((at += BEFORE_REVISION.length), 10)) >>> 0;
  const time = parseInt(rest.substr(rest.indexOf(':', at) + 1, 14));
  const sequence = parseInt(rest.substr(rest.lastIndexOf(':') + 1, 10));
  const port = registry.ports[key];
  const rewritten = key + BEFORE_STATE + state + BEFORE_REVISION + revision + ',\\"Timestamp\\":' + time + '}],\\"SeqNo\\":' + sequence + '}"}';
  // The sum is not below this if either was no number.
  if (!(port && rest === rewritten && time + sequence < 1e14) || isDuplicate(port, revision)) return takeSmallEvents(commandStart + rest);
  const on = state === 'True';
  if (port.direct && (on || state === 'False')) {
    writePin(port.pin!, (at = (on as unknown as number) | 0) ^ port.invert!);
    reportCommand(port, at);
  } else if (!takeOtherState(port, state)) return takeSmallEvents(commandStart + rest);
  if (revision) port.heardRevision = revision;
  return true;
}

function reportCommand(port: Port, value: number): void {
  'inline';
  if (value !== port.current) reportBoolean(port, value);
  else if (port.observed) observe(port);
}

/** Outputs with more to do than write a pin. Anything doubtful is passed on to code that names the fault. */
function takeOtherState(port: Port, state: string): boolean {
  const isDuty = port.driver === Driver.PwmOut && /^[01]$|^0\.\d+$/.test(state);
  const value = isDuty ? parseFloat(state) : port.driver === Driver.DigitalOut ? ['False', 'True'].indexOf(state) : -1;
  if (port.dormant || value < 0) return false;
  writePort(port, value);
  return true;
}
