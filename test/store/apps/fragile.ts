// A driver that takes the board down as it starts: at once with `fault: always`, or while its pin is high.
import { defineDriver } from 'thinglet/app';

declare const E: { reboot(): void };
declare function digitalRead(pin: string): number;

defineDriver('fragile', {
  type: 'boolean',
  measure(port) {
    if (port.config.fault === 'always' || digitalRead(port.pin!)) E.reboot();
    return () => undefined;
  },
});
