/** The life of a port, whatever its driver. Branches pick the driver, because a table of functions would sit in RAM. */
import { cancel, makeAnalogInput, makeInput, unwatchPin, writePin } from '../../hal/index.ts';
import { configureAppPort, isAppPortReady, measureAppPort, stopAppPort } from '../app/drivers.ts';
import { isWatchedByApp } from '../app/listeners.ts';
import { node } from '../plegma/session.ts';
import { Driver, type Port } from '../things/port.ts';
import type { PortSettings } from '../things/settings.ts';
import { configureAnalogIn, measureAnalogIn, readAnalogIn } from './analog-in.ts';
import { configureCounter, feedIncrease, measureCounter } from './counter.ts';
import { configureDigitalIn, measureDigitalIn, readDigitalIn } from './digital-in.ts';
import { configureDigitalOut, startDigitalOut } from './digital-out.ts';
import { configurePwmOut, startPwmOut, stopPwmOut } from './pwm-out.ts';

/** Throws the reason if a setting is wrong. `stored` is true for a Thing that was accepted earlier. */
export function configureDriver(port: Port, settings: PortSettings, stored: boolean): void {
  const index = [undefined, 'digital-out', 'pwm-out', 'counter', 'digital-in', 'analog-in'].indexOf(settings['driver']);
  const driver = (port.driver = index < 0 ? Driver.App : index);
  if (driver === Driver.Virtual) port.retains = 1;
  else if (driver === Driver.App) configureAppPort(port, settings, stored);
  else {
    port.direction = undefined;
    if (driver === Driver.DigitalOut) configureDigitalOut(port, settings);
    if (driver === Driver.PwmOut) configurePwmOut(port, settings);
    if (driver === Driver.Counter) configureCounter(port, settings);
    if (driver === Driver.DigitalIn) configureDigitalIn(port, settings);
    if (driver === Driver.AnalogIn) configureAnalogIn(port, settings);
  }
}

export function isOutput(port: Port): boolean {
  'inline';
  return port.driver === Driver.DigitalOut || port.driver === Driver.PwmOut;
}

export function startDriver(port: Port): void {
  const driver = port.driver;
  if (isOutput(port)) {
    const value = (port.current = node.paired ? (port.current as number) ?? (port.startsOn ? 1 : 0) : 0);
    if (driver === Driver.DigitalOut) startDigitalOut(port, value);
    else startPwmOut(port, value);
  }
  if (driver === Driver.Counter || driver === Driver.DigitalIn) makeInput(port.pin!, port.pull);
  if (driver === Driver.AnalogIn) makeAnalogInput(port.pin!);
  if (driver !== Driver.App || isAppPortReady(port)) delete port.dormant;
}

/** Starts or stops measuring: an input holds a watch or a timer only while someone wants its values. */
export function updateMeasuring(port: Port): void {
  const driver = port.driver;
  const watched = port.keepsHistory || isWatchedByApp(port);
  if (watched || (port.retains && driver !== Driver.Counter)) port.observed = 1;
  if (port.dormant || driver < Driver.Counter) return;
  if (driver === Driver.Counter) {
    if (!port.pinWatch) measureCounter(port);
    if (!watched && !port.active) stopTimer(port);
  } else if (!watched && !port.active) stopMeasuring(port);
  else if (!port.pinWatch && !port.timer && !port.stopMeasuring) {
    if (driver === Driver.DigitalIn) measureDigitalIn(port);
    if (driver === Driver.AnalogIn) measureAnalogIn(port);
    if (driver === Driver.App) measureAppPort(port);
  }
}

/** Brings `current` up to date for an input that nothing is measuring. */
export function refreshPort(port: Port): void {
  if (port.dormant) return;
  if (port.driver === Driver.DigitalIn && !port.pinWatch) port.current = readDigitalIn(port);
  if (port.driver === Driver.AnalogIn) {
    const value = readAnalogIn(port);
    port.current = isNaN(value) ? undefined : value;
  }
}

export function stopTimer(port: Port): void {
  if (!port.timer) return;
  cancel(port.timer);
  delete port.timer;
}

function stopMeasuring(port: Port): void {
  stopTimer(port);
  if (port.pinWatch) unwatchPin(port.pinWatch);
  delete port.pinWatch;
  delete port.reported;
  if (port.stopMeasuring) stopAppPort(port);
}

/** Leaves no watch, timer or driven pin behind. */
export function stopDriver(port: Port): void {
  if (port.dormant) return;
  if (port.driver === Driver.Counter && port.keepsHistory) feedIncrease(port);
  port.dormant = 1;
  delete port.direct;
  stopMeasuring(port);
  if (port.driver === Driver.DigitalOut) writePin(port.pin!, port.invert || 0);
  if (port.driver === Driver.PwmOut) stopPwmOut(port);
  if (port.pin && port.driver !== Driver.App) makeInput(port.pin);
}
