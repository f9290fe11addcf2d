/**
 * Puts a set of Things in force. The new ports are started first, and the index that names them is written last:
 * a set that crashes the board, or meets a power cut, is gone at the next boot.
 */
import { startDriver, stopDriver } from '../drivers/index.ts';
import { noteFault } from '../health.ts';
import { ownerOf } from '../history/archive.ts';
import { newOpenBuckets } from '../history/buckets.ts';
import { settleHistory, startHistory } from '../history/recorder.ts';
import { enforce, maxStoredBytes, maxThings, needBlocks } from '../limits.ts';
import { newSlotMarks, portSlot, readSlot, releaseSlots, Slot, slotBytes, slotChecksum, writeSlot } from '../store/slots.ts';
import { checkConflicts } from './conflicts.ts';
import { createPort } from './describe.ts';
import { applyGate } from './gate.ts';
import { type Port, thingUidOf } from './port.ts';
import { eachPort, type Ports, readThing, registry, thingName, type ThingSlots } from './registry.ts';
import { cancelIdleSave, loadPort, revisionCeiling, writePortRecord } from './saving.ts';
import { newId, type Staging } from './staging.ts';

/** The revision, the next port id, the floor of RevNums, and for each Thing its slot, with its record's checksum above those 8 bits. */
type Index = [number, number, number, number[]];

/** What parsing a stored Thing takes. */
export const BLOCKS_PER_BYTE = 0.4;

export function usedSlots(): Uint8Array {
  const used = newSlotMarks();
  for (const name in registry.things) used[registry.things[name]] = 1;
  eachPort((port) => (used[portSlot(port.id)] = 1));
  return used;
}

/** Forgets what was staged and not committed, and what deleted Things left. */
export function tidyUp(): void {
  releaseSlots(usedSlots());
  registry.portsById = [];
  registry.historyPortCount = 0;
  eachPort((port) => {
    registry.portsById[port.id] = port;
    if (!port.keepsHistory) return;
    registry.historyPortCount++;
    registry.portsById[ownerOf(port)] = port;
  });
}

/** Adds a stored Thing's ports to `ports`, and returns its name. */
function addPorts(ports: Ports, slot: number): string {
  const record = readThing(slot);
  record[1].Ports.forEach((description, index) => {
    const port = createPort(record[1], description, true);
    const old = registry.ports[port.localKey];
    port.id = record[0][index];
    ports[port.localKey] = old && old.id === port.id && old.signature === port.signature ? old : port;
  });
  return thingName(record[1].ThingKey);
}

/** At boot. The ports are not started. */
export function loadThings(): void {
  const index: Index = JSON.parse(readSlot(Slot.Index) || '[0,1,0,[]]');
  registry.thingsRevision = index[0];
  registry.nextId = index[1];
  registry.revisionFloor = index[2];
  index[3].forEach((entry) => {
    const slot = entry & 0xff;
    try {
      if (!readSlot(slot) || slotChecksum(slot) !== entry >> 8) throw 'a stored Thing is damaged';
      registry.things[addPorts(registry.ports, slot)] = slot;
    } catch (error) {
      // A damaged Thing must not take the others with it.
      noteFault(error);
    }
  });
  eachPort((port) => {
    port.revision = registry.revisionFloor;
    if (port.keepsHistory) port.open = newOpenBuckets();
    loadPort(port);
  });
  tidyUp();
}

export function startPort(port: Port): void {
  if (port.started) return;
  startDriver(port);
  applyGate(port);
  if (port.keepsHistory) startHistory(port);
}

export function writeIndex(things: ThingSlots, revision: number, nextId: number): void {
  const entries = Object.keys(things).map((name) => things[name] | (slotChecksum(things[name]) << 8));
  writeSlot(Slot.Index, JSON.stringify([revision, nextId, registry.revisionFloor, entries]));
  registry.things = things;
  registry.thingsRevision = revision;
  registry.nextId = nextId;
}

function portsOf(things: ThingSlots): Ports {
  const ports: Ports = {};
  let bytes = 0;
  enforce(Object.keys(things).length, maxThings(), 'Things');
  eachPort((port) => {
    const name = thingName(thingUidOf(port.localKey));
    if (things[name] === registry.things[name]) ports[port.localKey] = port;
  });
  for (const name in things) {
    const size = slotBytes(things[name]);
    enforce((bytes += size), maxStoredBytes(), 'bytes in all Things');
    if (things[name] === registry.things[name]) continue;
    needBlocks(size * BLOCKS_PER_BYTE);
    addPorts(ports, things[name]);
  }
  return ports;
}

/** All that go are stopped before any starts, so a pin can move from one port to another. */
function switchPorts(ports: Ports): void {
  eachPort((port) => {
    if (ports[port.localKey] !== port) stopDriver(port);
  });
  registry.ports = ports;
  eachPort(startPort);
}

function inherit(port: Port, staging: Staging): void {
  const old = registry.ports[port.localKey];
  if (old === port) return;
  const continues = old && old.id === port.id;
  if (continues && old.keepsHistory) settleHistory(old);
  port.revision = continues ? old.revision : registry.revisionFloor;
  const value = continues ? old.current : staging.firstValues[port.localKey];
  if (port.retains && value !== undefined) port.current = value;
  if (port.keepsHistory) port.open = (continues && old.open) || newOpenBuckets(continues && newId(staging));
  if (continues && old.heardRevision) port.heardRevision = old.heardRevision;
  // Also without a value: a set that met a power cut may have left a record with this id.
  port.unsaved = true;
  if (!continues) registry.portsById[port.id] = port;
}

/** Throws the reason, with the old set still in force, if the new one cannot run. */
export function commitThings(things: ThingSlots, staging: Staging, revision: number): void {
  const before = registry.ports;
  const ports = portsOf(things);
  checkConflicts(ports);
  eachPort((port) => {
    const kept = ports[port.localKey];
    if (!kept || kept.id !== port.id) registry.revisionFloor = Math.max(registry.revisionFloor, revisionCeiling(port));
  });
  eachPort((port) => inherit(port, staging), ports);
  try {
    switchPorts(ports);
    // The records of ports that go on belong to the old set until the index is written.
    eachPort((port) => (before[port.localKey] || {}).id !== port.id && writePortRecord(port));
    writeIndex(things, revision, staging.nextId);
  } catch (error) {
    switchPorts(before);
    throw error;
  }
  eachPort((port) => port.unsaved && writePortRecord(port));
  // Starts that failed with the old set say nothing about this one.
  writeSlot(Slot.Boot, '0');
  cancelIdleSave();
}
