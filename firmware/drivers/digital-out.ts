/** A relay or other logic output. Its pin floats from power-on until the firmware starts, so the load needs a resistor that holds it off. */
import { PinCan } from '../../hal/boards/board.ts';
import { after, makeOutput, monotonicTime, writePin } from '../../hal/index.ts';
import { type Port, PortType } from '../things/port.ts';
import { eachPort } from '../things/registry.ts';
import { numberSetting, type PortSettings, refuseSetting } from '../things/settings.ts';
import { writePort } from '../things/values.ts';
import { stopTimer } from './index.ts';
import { configureOutput } from './output.ts';
import { Range } from './ranges.ts';

export function configureDigitalOut(port: Port, settings: PortSettings): void {
  port.portType = PortType.Boolean;
  configureOutput(port, settings, PinCan.Output);
  port.pulse = numberSetting(settings, 'pulse', 0, Range.PulseMax) || undefined;
  port.interlock = settings['interlock'];
  if (port.interlock && port.interlock.length > Range.GroupLength) refuseSetting(settings, 'interlock', 'is too long');
}

export function startDigitalOut(port: Port, on: number): void {
  if (on) prepareToSwitchOn(port);
  makeOutput(port.pin!, on ^ port.invert!);
  if (!port.pulse && !port.interlock) port.direct = 1;
}

export function writeDigitalOut(port: Port, on: number): void {
  if (on) prepareToSwitchOn(port);
  else stopTimer(port);
  writePin(port.pin!, on ^ port.invert!);
}

function prepareToSwitchOn(port: Port): void {
  if (port.interlock) {
    eachPort((other) => {
      if (other !== port && !other.dormant && other.current && other.interlock === port.interlock) writePort(other, 0);
    });
  }
  if (port.pulse) {
    stopTimer(port);
    port.timer = after(port.pulse, endPulse, port);
    if (BOARD.connectBlocksFor) port.pulseEnd = monotonicTime() + port.pulse;
  }
}

/** The milliseconds until the last of the pulses that a blocking connect would make too long has ended. */
export function pulsesDueIn(): number {
  let wait = 0;
  eachPort((port) => {
    const left = port.pulse && port.timer ? port.pulseEnd! - monotonicTime() : 0;
    if (left < BOARD.connectBlocksFor) wait = Math.max(wait, left);
  });
  return wait;
}

function endPulse(port: Port): void {
  port.timer = 0;
  writePort(port, 0);
}
