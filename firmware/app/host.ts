/** Runs the user's app, and gives it the ports. */
import { runApp } from '../../hal/index.ts';
import { refreshPort } from '../drivers/index.ts';
import { guard } from '../health.ts';
import { foldText, unfoldText } from '../json/text.ts';
import { node } from '../plegma/session.ts';
import { type Port, PortType, type Value } from '../things/port.ts';
import { findPort } from '../things/registry.ts';
import { checkWritable, parseState, writePort } from '../things/values.ts';
import type { Api, Value as AppValue } from './api.ts';
import { defineAppDriver, type Drivers } from './drivers.ts';
import { type Listeners, watchPort } from './listeners.ts';

/** @mangle */
interface App {
  appDrivers: Drivers;
  listeners: Listeners;
}

/** Undefined on a board without an app. */
export let app: App | undefined;

export function startApp(): void {
  guard(() => runApp(createApi));
}

function createApi(): Api {
  app = { appDrivers: {}, listeners: {} };
  return { defineDriver: defineAppDriver, read: readForApp, write: writeForApp, watch: watchPort };
}

export function appKey(thing: string, port: string | undefined): string {
  return thing + '-' + (port ?? 0);
}

export function toApp(port: Port, value: Value | undefined): AppValue | undefined {
  return typeof value === 'string' ? unfoldText(value) : value !== undefined && port.portType === PortType.Boolean ? !!value : value;
}

export function fromApp(port: Port, value: AppValue): Value {
  return parseState(port, typeof value === 'string' ? foldText(value) : value);
}

function readForApp(thing: string, portUid?: string): AppValue | undefined {
  const port = findPort(appKey(thing, portUid));
  if (!port) return undefined;
  refreshPort(port);
  return toApp(port, port.current);
}

function writeForApp(thing: string, value: AppValue, portUid?: string): void {
  const port = findPort(appKey(thing, portUid));
  if (!port) throw 'unknown port ' + appKey(thing, portUid);
  // A virtual port that takes no commands from the cloud is the app's to set.
  if (port.driver) checkWritable(port);
  // An unpaired node's outputs stay off.
  if (node.paired) writePort(port, fromApp(port, value));
}
