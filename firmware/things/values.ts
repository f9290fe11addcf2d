/** A port's value: reading it from the wire, setting it, and telling those who want to know. */
import { Limit } from '../../hal/boards/board.ts';
import { wallTime } from '../../hal/index.ts';
import { writeAppPort } from '../app/drivers.ts';
import { notifyApp } from '../app/listeners.ts';
import { writeDigitalOut } from '../drivers/digital-out.ts';
import { writePwmOut } from '../drivers/pwm-out.ts';
import { recordSample } from '../history/recorder.ts';
import { booleanOf, numberOf } from '../json/number.ts';
import { quote, textOf } from '../json/text.ts';
import { enforce } from '../limits.ts';
import { queueEvent, queuePlainEvent } from '../plegma/events.ts';
import { Direction, directionOf, Driver, isNumeric, type Port, PortType, type Value } from './port.ts';
import { Budget, requestSave } from './saving.ts';

/** Throws unless the port can take this State. */
export function parseState(port: Port, state: unknown): Value {
  if (!isNumeric(port)) {
    const text = textOf(state);
    enforce(text.length, Limit.StateLength, 'bytes in a State');
    return text;
  }
  const value = port.portType === PortType.Boolean ? booleanOf(state) : numberOf(state);
  const wrong = isNaN(value) || (port.portType === PortType.Integer && value % 1) || (port.driver === Driver.PwmOut && (value < 0 || value > 1));
  if (wrong) throw quote(state) + ' is not a value for ' + port.localKey;
  return value;
}

export function formatState(port: Port): string {
  if (port.current === undefined) return '';
  return port.portType === PortType.Boolean ? (port.current ? 'True' : 'False') : '' + port.current;
}

export function checkWritable(port: Port): void {
  if (directionOf(port) === Direction.ToCloud) throw port.localKey + ' takes no commands';
  if (port.dormant) throw port.localKey + ' has not started';
}

/** An unchanged value is a sample for history, but no event. */
export function writePort(port: Port, value: Value): void {
  if (port.driver === Driver.DigitalOut) writeDigitalOut(port, value as number);
  else if (port.driver === Driver.PwmOut) writePwmOut(port, value as number);
  else if (port.driver === Driver.App && !writeAppPort(port, value)) return;
  if (value !== port.current) report(port, value);
  else if (port.observed) observe(port);
}

export function report(port: Port, value: Value): void {
  port.current = value;
  if (port.active) queueEvent(port);
  if (port.observed) observe(port);
}

/** `report` without its calls, for the paths on which speed matters. */
export function reportBoolean(port: Port, value: number): void {
  'inline';
  port.current = value;
  if (port.active) queuePlainEvent(port, value ? 'True' : 'False');
  if (port.observed) observe(port);
}

/** A counter feeds history and asks to be saved by itself. */
export function observe(port: Port, time?: number): void {
  if (port.driver !== Driver.Counter) {
    time = time || wallTime();
    if (port.driver === Driver.Virtual) port.changedAt = time;
    if (port.retains) requestSave(port, Budget.Values);
    if (port.keepsHistory) recordSample(port, port.current as number, time);
  }
  notifyApp(port);
}
