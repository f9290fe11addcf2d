/** What a port keeps across a reboot, and when that is written. */
import { after, bufferOf, bytesOf, cancel, monotonicTime, type Timer } from '../../hal/index.ts';
import { checkpointHistory } from '../history/recorder.ts';
import { portSlot, readSlot, writeSlot } from '../store/slots.ts';
import { isNumeric, type Port } from './port.ts';
import { eachPort } from './registry.ts';

/** Each has an allowance of its own, so that a busy meter cannot delay the saving of a relay's state. */
export const enum Budget {
  Values,
  Counters,
  /** No allowance: always waits a whole period. */
  History,
}

/** RevNums are reserved in flash in blocks of this many, and a reboot skips to the end of the block. */
export const REVISION_BLOCK = 1024;

const enum Saving {
  /** So many saves may come at once. After that, one a period. */
  Burst = 6,
  /** Changes within this time share a save. */
  ValueDelayMs = 100,
  CounterDelayMs = 1000,
  FixedBytes = 32,
}

const PERIOD_MS = BOARD.saveMinutes * 60000;

/** @mangle */
interface Saver {
  saveTimer: Timer;
  dueAt: number;
  /** For each budget, when its allowance will be whole again. */
  restored: number[];
}

const saver: Saver = { saveTimer: 0, dueAt: 0, restored: [0, 0] };

export function requestSave(port: Port, budget: Budget): void {
  const now = monotonicTime();
  const soonest = now + [Saving.ValueDelayMs, Saving.CounterDelayMs, PERIOD_MS][budget];
  const due = Math.max(soonest, (saver.restored[budget] || 0) - (Saving.Burst - 1) * PERIOD_MS);
  // A counter asks only while this is clear, so history's slow request must not set it.
  if (budget !== Budget.History) port.unsaved = 1;
  if (saver.saveTimer && saver.dueAt <= due) return;
  cancel(saver.saveTimer);
  saver.dueAt = due;
  saver.saveTimer = after(due - now, onSaveDue, budget);
}

function onSaveDue(budget: Budget): void {
  saver.saveTimer = 0;
  if (budget !== Budget.History) saver.restored[budget] = Math.max(saver.restored[budget], monotonicTime()) + PERIOD_MS;
  savePorts();
}

export function savePorts(): void {
  eachPort((port) => {
    if (port.unsaved || port.open) savePort(port);
  });
}

/** After reconfiguration: the ports that were waiting to be saved may be gone. */
export function cancelIdleSave(): void {
  let needed = false;
  eachPort((port) => (needed = needed || !!(port.unsaved || port.open)));
  if (needed) return;
  cancel(saver.saveTimer);
  saver.saveTimer = 0;
}

export function revisionCeiling(port: Port): number {
  return Math.ceil(port.revision / REVISION_BLOCK) * REVISION_BLOCK;
}

export function savePort(port: Port): void {
  if (port.open) checkpointHistory(port);
  writePortRecord(port);
}

/** The id, the reserved RevNum, the value, its time, and then the text or the open buckets. */
export function writePortRecord(port: Port): void {
  const value = port.retains ? port.current : undefined;
  const number = value === undefined ? NaN : isNumeric(port) ? (value as number) : 0;
  const fixed = new Float64Array([port.id, revisionCeiling(port), number, port.changedAt || 0]);
  delete port.unsaved;
  writeSlot(portSlot(port.id), bytesOf(fixed.buffer) + (port.open ? bytesOf(port.open.buffer) : typeof value === 'string' ? value : ''));
}

export function loadPort(port: Port): void {
  const record = readSlot(portSlot(port.id));
  const fixed = record && new Float64Array(bufferOf(record.substr(0, Saving.FixedBytes)));
  if (!fixed || fixed[0] !== port.id) return;
  const rest = record.substr(Saving.FixedBytes);
  port.revision = fixed[1];
  if (port.retains && !isNaN(fixed[2])) port.current = isNumeric(port) ? fixed[2] : rest;
  if (fixed[3]) port.changedAt = fixed[3];
  if (port.open && rest) port.open.set(new Float64Array(bufferOf(rest)));
}
