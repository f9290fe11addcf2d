/** A dimmer or fan. The value is the share of time for which the load is on. */
import { PinCan } from '../../hal/boards/board.ts';
import { makeOutput, makePwmOutput, writeDuty } from '../../hal/index.ts';
import { type Port, PortType } from '../things/port.ts';
import { numberSetting, type PortSettings } from '../things/settings.ts';
import { configureOutput } from './output.ts';
import { Range } from './ranges.ts';

export function configurePwmOut(port: Port, settings: PortSettings): void {
  port.portType = PortType.Decimal;
  configureOutput(port, settings, PinCan.Output | PinCan.Pwm);
  port.frequency = numberSetting(settings, 'frequency', Range.FrequencyMin, Range.FrequencyMax);
}

export function startPwmOut(port: Port, duty: number): void {
  makePwmOutput(port.pin!);
  writePwmOut(port, duty);
}

export function writePwmOut(port: Port, duty: number): void {
  writeDuty(port.pin!, port.invert ? 1 - duty : duty, port.frequency || Range.FrequencyDefault);
}

/** Only a plain write takes the pin away from the PWM timer. */
export function stopPwmOut(port: Port): void {
  'inline';
  makeOutput(port.pin!, port.invert || 0);
}
