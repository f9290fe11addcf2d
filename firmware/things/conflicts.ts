/** The rules that concern several ports at once. */
import { quote } from '../json/text.ts';
import { enforce, maxPorts } from '../limits.ts';
import { Driver, type Port, thingUidOf } from './port.ts';
import { eachPort, type Ports } from './registry.ts';

export function checkConflicts(ports: Ports): void {
  const holders: Record<string, Port> = {};
  const counts = [0, 0, 0];
  const claim = (port: Port, resource: string): void => {
    const holder = holders[resource];
    // App drivers may share a bus.
    if (holder && (holder.driver !== Driver.App || port.driver !== Driver.App)) {
      throw 'Thing ' + quote(thingUidOf(port.localKey)) + ': ' + resource + ' is used twice, also by ' + holder.localKey;
    }
    holders[resource] = port;
  };
  eachPort((port) => {
    enforce(++counts[0], maxPorts(), 'ports');
    if (port.driver === Driver.PwmOut) enforce(++counts[1], BOARD.pwmChannels, 'pwm-out ports');
    if (port.keepsHistory) enforce(++counts[2], BOARD.historyPorts, 'ports with calcAggregates');
    if (port.pin) claim(port, 'pin ' + port.pin);
    if (port.interlock && port.startsOn) claim(port, 'restore on in interlock ' + port.interlock);
    const watched = port.driver === Driver.Counter || port.driver === Driver.DigitalIn;
    if (BOARD.sharedInterrupts && watched) claim(port, 'interrupt line ' + port.pin!.substr(1));
  }, ports);
}
