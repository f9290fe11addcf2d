/** A voltage, as `reading * scale + offset` for a reading from 0 to 1. What 1 means in volts depends on the board. */
import { PinCan } from '../../hal/boards/board.ts';
import { every, readAnalog } from '../../hal/index.ts';
import { numberOf } from '../json/number.ts';
import { type Port, PortType } from '../things/port.ts';
import { bindPin, numberSetting, type PortSettings, refuseSetting } from '../things/settings.ts';
import { observe, report } from '../things/values.ts';
import { Range } from './ranges.ts';

export function configureAnalogIn(port: Port, settings: PortSettings): void {
  port.portType = PortType.Decimal;
  port.invert = bindPin(port, settings, PinCan.Analog) || undefined;
  port.interval = numberSetting(settings, 'interval', Range.IntervalMin, Range.PulseMax);
  port.samples = numberSetting(settings, 'samples', 1, Range.SamplesMax);
  if (port.samples! % 1) refuseSetting(settings, 'samples', 'is not a whole number');
  port.scale = numberSetting(settings, 'scale', -Range.FactorMax, Range.FactorMax);
  port.bias = numberSetting(settings, 'offset', -Range.FactorMax, Range.FactorMax);
  port.delta = numberSetting(settings, 'delta', 0, Range.FactorMax);
}

/** NaN if the converter gives nothing. */
export function readAnalogIn(port: Port): number {
  const samples = port.samples || 1;
  let sum = 0;
  for (let count = samples; count; count--) sum += readAnalog(port.pin!);
  return numberOf((port.invert ? 1 - sum / samples : sum / samples) * (port.scale ?? 1) + (port.bias || 0));
}

export function measureAnalogIn(port: Port): void {
  port.timer = every(port.interval || Range.IntervalDefault, sample, port);
}

function sample(port: Port): void {
  const value = readAnalogIn(port);
  if (isNaN(value)) return;
  // The margin lets a change of exactly `delta` count, whatever rounding did to it.
  const tooSmall = Math.abs(value - port.reported!) < port.delta! * (1 - 1e-9);
  if (tooSmall || (port.suppressIdentical && value === port.reported)) {
    port.current = value;
    if (port.observed) observe(port);
  } else report(port, (port.reported = value));
}
