/** A switch or other logic level. An unconnected pin floats unless it has a `pull`. */
import { readPin, watchPin } from '../../hal/index.ts';
import { type Port, PortType } from '../things/port.ts';
import { flagSetting, type PortSettings } from '../things/settings.ts';
import { reportBoolean } from '../things/values.ts';
import { configureInput } from './input.ts';

export function configureDigitalIn(port: Port, settings: PortSettings): void {
  port.portType = PortType.Boolean;
  port.invert = configureInput(port, settings) ^ flagSetting(settings, 'invert') || undefined;
}

export function readDigitalIn(port: Port): number {
  'inline';
  return readPin(port.pin!) ^ port.invert!;
}

export function measureDigitalIn(port: Port): void {
  port.pinWatch = watchPin(port, 'both', onEdge.bind(port));
  port.current = readDigitalIn(port);
}

function onEdge(this: Port, change: { state: boolean }): void {
  'resident';
  const value = (change.state as unknown as number) ^ this.invert!;
  // A glitch too short to be read gives the same level twice.
  if (value === this.current) return;
  reportBoolean(this, value);
}
