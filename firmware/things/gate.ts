/** The gate: which ports may send events. The set lives in flash, and only each port's own flag in RAM. */
import { updateMeasuring } from '../drivers/index.ts';
import { guard } from '../health.ts';
import { node } from '../plegma/session.ts';
import { readSlot, Slot, writeSlot } from '../store/slots.ts';
import { Direction, type Port } from './port.ts';
import { eachPort } from './registry.ts';

/** Local keys, each with a comma before and after it. The set may name ports that come later. */
export type KeySet = string;

export const EMPTY_SET: KeySet = ',';

const ENABLED = 'E';
const DISABLED = 'D';

export function hasKey(set: KeySet, key: string): boolean {
  // Espruino's includes, indexOf and replace also match when the text ends part way through what is sought.
  return set.lastIndexOf(',' + key + ',') >= 0;
}

export function withoutKey(set: KeySet, key: string): KeySet {
  'inline';
  return set.split(',' + key + ',').join(',');
}

/** A letter that says whether the node is disabled, and the active set. */
function readGate(): string {
  return readSlot(Slot.Gate) || ENABLED + EMPTY_SET;
}

export function activeSet(): KeySet {
  'inline';
  return readGate().substr(1);
}

function writeGate(gate: string): void {
  if (gate === readGate()) return;
  writeSlot(Slot.Gate, gate);
  // One pin that cannot be watched must not keep the other ports shut.
  eachPort((port) => guard(() => applyGate(port, gate)));
}

export function setActiveSet(set: KeySet): void {
  writeGate(readGate()[0] + set);
}

export function setDisabled(disabled: boolean): void {
  writeGate((disabled ? DISABLED : ENABLED) + activeSet());
}

export function applyGate(port: Port, gate?: string): void {
  gate = gate || readGate();
  const open = node.paired && gate[0] === ENABLED && port.direction !== Direction.FromCloud && hasKey(gate, port.localKey);
  if (!open) delete port.active;
  else if (!port.active) {
    port.active = 1;
    // The cloud has heard nothing of an analog port that history kept sampling, so `delta` starts afresh.
    if (port.delta || port.suppressIdentical) delete port.reported;
  }
  updateMeasuring(port);
}
