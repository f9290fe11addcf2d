import { after } from '../../hal/index.ts';
import { updateMeasuring } from '../drivers/index.ts';
import { guard } from '../health.ts';
import type { Port } from '../things/port.ts';
import { findPort } from '../things/registry.ts';
import type { Value } from './api.ts';
import { app, appKey, toApp } from './host.ts';

type Listener = (value: Value) => void;

/** By local key, so that they outlast reconfiguration. */
export type Listeners = Record<string, Listener[] | undefined>;

export function isWatchedByApp(port: Port): boolean {
  'inline';
  return !!app && !!app.listeners[port.localKey];
}

function setListeners(key: string, listeners: Listener[]): void {
  const port = findPort(key);
  if (listeners.length) app!.listeners[key] = listeners;
  else delete app!.listeners[key];
  if (port) updateMeasuring(port);
}

export function watchPort(thing: string, listener: Listener, portUid?: string): () => void {
  const key = appKey(thing, portUid);
  setListeners(key, (app!.listeners[key] || []).concat([listener]));
  return () => setListeners(key, (app!.listeners[key] || []).filter((other) => other !== listener));
}

/** Listeners run from the idle loop, so that one that writes a port cannot re-enter the runtime half way through a change. */
export function notifyApp(port: Port): void {
  if (!isWatchedByApp(port)) return;
  const value = toApp(port, port.current)!;
  after(0, () => (app!.listeners[port.localKey] || []).forEach((listener) => guard(() => listener(value))));
}
