/** Power-on to a running node. The Things come back before the network is touched. */
import { after, log, monotonicTime, startClock, startSystem } from '../hal/index.ts';
import { startApp } from './app/host.ts';
import { stopDriver } from './drivers/index.ts';
import { guard, health, noteFault } from './health.ts';
import { onClockStep } from './history/recorder.ts';
import { connect } from './mqtt/client.ts';
import { spillEvents } from './plegma/events.ts';
import { node, openSession } from './plegma/session.ts';
import { openBacklog } from './store/backlog.ts';
import { openRings } from './store/ring.ts';
import { openSlots, readSlot, Slot, writeSlot } from './store/slots.ts';
import { startPort } from './things/commit.ts';
import { eachPort, registry } from './things/registry.ts';
import { savePorts } from './things/saving.ts';
import { loadThings } from './things/stored.ts';

const enum SafeMode {
  /** After so many boots in a row that died while starting the Things or the app, both wait, so that the node can be reached. */
  FailedStarts = 3,
  WaitMs = 300000,
}

let safeMode = false;

export function isInSafeMode(): boolean {
  'inline';
  return safeMode;
}

export function boot(): void {
  health.startedAt = monotonicTime();
  startSystem(noteFault, shutDown);
  startClock(onClockStep);
  openSession();
  openRings();
  openSlots();
  openBacklog();
  loadThings();
  safeMode = failedStarts() >= SafeMode.FailedStarts;
  if (safeMode) after(SafeMode.WaitMs, startThings);
  else guard(startThings);
  log('thinglet ' + BOARD.version + ' started' + (safeMode ? ' in safe mode' : ''));
  if (node.paired) connect();
  else log('unpaired');
}

function failedStarts(): number {
  return +(readSlot(Slot.Boot) || 0);
}

function startThings(): void {
  // A blank board has nothing that a new ThingsSet could mend.
  const marks = Object.keys(registry.things).length;
  safeMode = false;
  if (marks) guard(() => writeSlot(Slot.Boot, '' + (failedStarts() + 1)));
  eachPort((port) => guard(() => startPort(port)));
  startApp();
  if (failedStarts()) writeSlot(Slot.Boot, '0');
}

/** Before an orderly reset, nothing need be lost. */
function shutDown(): void {
  savePorts();
  spillEvents();
  eachPort(stopDriver);
}
