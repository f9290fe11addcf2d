/** Ports whose driver the app defines. Stored Things start before the app, so such a port waits for its driver. */
import { guard } from '../health.ts';
import { foldAnything, foldText, unfoldText } from '../json/text.ts';
import { startPort } from '../things/commit.ts';
import { Direction, type Port, PortType, type Value } from '../things/port.ts';
import { eachPort, thingName } from '../things/registry.ts';
import { bindPin, type PortSettings, refuseSetting } from '../things/settings.ts';
import { observe, report } from '../things/values.ts';
import type { Config, Driver, DriverPort } from './api.ts';
import { app, fromApp, toApp } from './host.ts';

/** By `thingName`, for the same reason as Things. */
export type Drivers = Record<string, Driver | undefined>;

function driverOf(port: Port): Driver | undefined {
  return app && app.appDrivers[thingName(port.appDriver!)];
}

export function isAppPortReady(port: Port): boolean {
  'inline';
  return !!driverOf(port);
}

export function defineAppDriver(name: string, driver: Driver): void {
  app!.appDrivers[thingName(name)] = driver;
  eachPort((port) => port.appDriver === name && startPort(port));
}

function mapValues(settings: Config, convert: (text: string) => string): PortSettings {
  const converted: PortSettings = {};
  for (const name in settings) converted[name] = convert('' + settings[name]);
  return converted;
}

/** A stored Thing keeps the type and direction that its driver gave it. */
export function configureAppPort(port: Port, settings: PortSettings, stored: boolean): void {
  port.appDriver = settings['driver'];
  port.appConfig = JSON.stringify(settings);
  if (!stored) {
    const driver = driverOf(port);
    if (!driver) refuseSetting(settings, 'driver', 'is unknown');
    port.portType = { boolean: PortType.Boolean, integer: PortType.Integer, decimal: PortType.Decimal, string: PortType.String }[driver.type];
    port.direction = driver.write ? undefined : Direction.ToCloud;
    let complaint;
    try {
      complaint = driver.check && driver.check(mapValues(settings, unfoldText));
    } catch (error) {
      complaint = error;
    }
    if (complaint) throw foldAnything(complaint);
  }
  if (settings['pin']) bindPin(port, settings, 0);
}

function driverPortOf(port: Port): DriverPort {
  return { 'pin': port.pin, config: mapValues(JSON.parse(port.appConfig!), unfoldText), report: reportFromApp.bind(null, port) };
}

function reportFromApp(port: Port, measured: boolean | Value): void {
  const value = guard(() => fromApp(port, measured));
  // A driver may report late, after its port is gone.
  if (port.dormant || value === undefined) return;
  if (!port.suppressIdentical || value !== port.current) report(port, value);
  else if (port.observed) observe(port);
}

export function measureAppPort(port: Port): void {
  const driver = driverOf(port)!;
  port.stopMeasuring = guard(() => driver.measure && driver.measure(driverPortOf(port))) || (() => undefined);
}

export function stopAppPort(port: Port): void {
  const stop = port.stopMeasuring!;
  delete port.stopMeasuring;
  guard(stop);
}

/** A write that throws leaves the port's value as it was. */
export function writeAppPort(port: Port, value: Value): boolean | undefined {
  return guard(() => {
    driverOf(port)!.write!(driverPortOf(port), toApp(port, value)!);
    return true;
  });
}

export function scanAppDrivers(offer: (uid: string, name: string, settings: PortSettings) => void): void {
  if (!app) return;
  Object.keys(app.appDrivers).forEach((name) => {
    const driver = app!.appDrivers[name]!;
    guard(() =>
      (driver.scan ? driver.scan() : []).forEach((found) =>
        offer(found['id'], foldText(found.name), Object.assign({ 'driver': name.slice(0, -1) }, mapValues(found.config, foldText))),
      ),
    );
  });
}
