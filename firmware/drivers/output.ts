/** What the two drivers that drive a pin have in common. */
import type { Port } from '../things/port.ts';
import { bindPin, choiceSetting, flagSetting, type PortSettings } from '../things/settings.ts';

export function configureOutput(port: Port, settings: PortSettings, needs: number): void {
  port.invert = bindPin(port, settings, needs) ^ flagSetting(settings, 'invert') || undefined;
  const restore = choiceSetting(settings, 'restore', 'off,on,last');
  if (restore === 1) port.startsOn = 1;
  if (restore === 2) port.retains = 1;
}
