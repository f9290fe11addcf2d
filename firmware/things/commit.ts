/**
 * Puts a set of Things in force. The new ports are started first, and the index that names them is written last:
 * a set that crashes the board, or meets a power cut, is gone at the next boot. The two sets are never in RAM
 * together, so each changed Thing is read twice: once to check the set, and once to run it.
 */
import { startDriver, stopDriver } from '../drivers/index.ts';
import { newOpenBuckets } from '../history/buckets.ts';
import { startHistory } from '../history/recorder.ts';
import { enforce, maxStoredBytes, maxThings, needBlocks } from '../limits.ts';
import { newSlotMarks, portSlot, Slot, slotBytes, writeSlot } from '../store/slots.ts';
import { checkConflicts, newClaims } from './conflicts.ts';
import { applyGate } from './gate.ts';
import { Driver, type Port, thingUidOf } from './port.ts';
import { eachPort, type Ports, registry, thingName, type ThingSlots } from './registry.ts';
import { cancelIdleSave, revisionCeiling, savePorts, writePortRecord } from './saving.ts';
import { newId, type Staging } from './staging.ts';
import { BLOCKS_PER_BYTE, portsIn, restorePort, writeIndex } from './stored.ts';

/** What becomes of a port. */
const enum Fate {
  ComesOrGoes,
  /** It is started again with other settings, and keeps its value and history. */
  Changes,
  Stays,
}

/** A `Fate` for each port's slot. */
type Fates = Uint8Array;

const BLOCKS_PER_PORT = 18;
const BLOCKS_FOR_TIMER = 16;
/** For its active flag, its value and its RevNums. */
const BLOCKS_FOR_USE = 2;
/** Beyond those that committing itself holds, and gives back. test/budgets/full-heap.test.ts shows that it is enough. */
const WORKING_BLOCKS = 135;

function fateOf(fates: Fates, port: Port): Fate {
  'inline';
  return fates[portSlot(port.id)];
}

export function startPort(port: Port): void {
  if (!port.dormant) return;
  startDriver(port);
  applyGate(port);
  if (port.keepsHistory) startHistory(port);
}

/** Throws the reason if the set cannot run. Changes nothing. */
function checkThings(things: ThingSlots): Fates {
  const fates = newSlotMarks();
  const claims = newClaims();
  const portCount = Object.keys(registry.ports).length;
  const check = (port: Port): void => {
    const old = registry.ports[port.localKey];
    if (old && old.id === port.id) fates[portSlot(port.id)] = old.signature === port.signature ? Fate.Stays : Fate.Changes;
    checkConflicts(claims, port);
  };
  let bytes = 0;
  enforce(Object.keys(things).length, maxThings(), 'Things');
  eachPort((port) => {
    const name = thingName(thingUidOf(port.localKey));
    if (things[name] === registry.things[name]) check(port);
  });
  for (const name in things) {
    const size = slotBytes(things[name]);
    enforce((bytes += size), maxStoredBytes(), 'bytes in all Things');
    if (things[name] === registry.things[name]) continue;
    needBlocks(size * BLOCKS_PER_BYTE + Math.max(0, claims.claimedPorts - portCount) * BLOCKS_PER_PORT);
    portsIn(things[name]).forEach(check);
  }
  return fates;
}

/** All that go are stopped before any starts, so a pin can move from one port to another. `adopt` adds a port to the node. */
function switchThings(things: ThingSlots, before: ThingSlots, fates: Fates, adopt: (port: Port) => void): void {
  const kept: Ports = {};
  eachPort((port) => {
    if (fateOf(fates, port) !== Fate.Stays) stopDriver(port);
    if (fateOf(fates, port)) kept[port.localKey] = port;
    else {
      registry.revisionFloor = Math.max(registry.revisionFloor, revisionCeiling(port));
      // History stays alive until the index is written.
      if (!port.open) delete registry.portsById[port.id];
    }
  });
  registry.ports = kept;
  for (const name in things) {
    if (things[name] !== before[name]) portsIn(things[name]).forEach((port) => fateOf(fates, port) !== Fate.Stays && adopt(port));
  }
  eachPort(startPort);
}

function inherit(staging: Staging, port: Port): void {
  const old = registry.ports[port.localKey] as Port | undefined;
  port.revision = old ? old.revision : registry.revisionFloor;
  const value = old ? old.current : staging.firstValues[port.localKey];
  if (port.retains && value !== undefined) port.current = value;
  if (port.keepsHistory) port.open = (old && old.open) || newOpenBuckets(old && newId(staging));
  if (old && old.heardRevision) port.heardRevision = old.heardRevision;
  // Also without a value: a set that met a power cut may have left a record with this id.
  port.unsaved = 1;
  registry.ports[port.localKey] = port;
  if (!old || !old.open) registry.portsById[port.id] = port;
}

/** What a port may yet take, once it is active and in use. */
function blocksToCome(port: Port): number {
  const isTimed = port.driver > Driver.Counter ? !port.pinWatch : port.driver === Driver.Counter || port.pulse;
  return (isTimed && !port.timer ? BLOCKS_FOR_TIMER : 0) + (port.active ? 0 : BLOCKS_FOR_USE);
}

/** With all its ports in use, the node must still be able to read a message, store an event and list its largest Thing. */
function needRoomToRun(things: ThingSlots): void {
  let blocks = WORKING_BLOCKS;
  for (const name in things) blocks = Math.max(blocks, slotBytes(things[name]) * BLOCKS_PER_BYTE);
  eachPort((port) => (blocks += blocksToCome(port)));
  needBlocks(blocks);
}

/** Throws the reason, with the old set still in force, if the new one cannot run. */
export function commitThings(things: ThingSlots, staging: Staging, revision: number): void {
  const fates = checkThings(things);
  // The way back leads through flash.
  savePorts();
  try {
    switchThings(things, registry.things, fates, inherit.bind(null, staging));
    if (staging.stagedBytes) needRoomToRun(things);
    // The records of ports that go on belong to the old set until the index is written.
    eachPort((port) => fateOf(fates, port) || writePortRecord(port));
    writeIndex(things, revision, staging.nextId);
  } catch (error) {
    switchThings(registry.things, things, fates, restorePort);
    throw error;
  }
  eachPort((port) => port.unsaved && writePortRecord(port));
  // Starts that failed with the old set say nothing about this one.
  writeSlot(Slot.Boot, '0');
  cancelIdleSave();
}
