/** The rules that concern several ports at once. */
import { quote } from '../json/text.ts';
import { enforce, maxPorts } from '../limits.ts';
import { Driver, type Port, thingUidOf } from './port.ts';

/** What the ports checked so far have taken. @mangle */
export interface Claims {
  /** The holder's key for each resource. That of an app's port is in a list, since app drivers may share a bus. */
  holders: Record<string, string | string[]>;
  claimedPorts: number;
  pwmPorts: number;
  portsWithHistory: number;
}

export function newClaims(): Claims {
  'inline';
  return { holders: {}, claimedPorts: 0, pwmPorts: 0, portsWithHistory: 0 };
}

function claim(claims: Claims, port: Port, resource: string): void {
  const holder = claims.holders[resource];
  const shares = port.driver === Driver.App;
  if (holder && !(shares && Array.isArray(holder))) throw 'Thing ' + quote(thingUidOf(port.localKey)) + ': ' + resource + ' is used twice, also by ' + holder;
  claims.holders[resource] = shares ? [port.localKey] : port.localKey;
}

export function checkConflicts(claims: Claims, port: Port): void {
  enforce(++claims.claimedPorts, maxPorts(), 'ports');
  if (port.driver === Driver.PwmOut) enforce(++claims.pwmPorts, BOARD.pwmChannels, 'pwm-out ports');
  if (port.keepsHistory) enforce(++claims.portsWithHistory, BOARD.historyPorts, 'ports with calcAggregates');
  if (port.pin) claim(claims, port, 'pin ' + port.pin);
  if (port.interlock && port.startsOn) claim(claims, port, 'restore on in interlock ' + port.interlock);
  const watched = port.driver === Driver.Counter || port.driver === Driver.DigitalIn;
  if (BOARD.sharedInterrupts && watched) claim(claims, port, 'interrupt line ' + port.pin!.substr(1));
}
