/**
 * Port events on their way out. Those of one tick share a message, and one message is in flight at a time.
 * They wait in RAM, as the text that will be sent, for as long as the link is well, and in flash otherwise.
 * Whatever is in flash is older than whatever is in RAM.
 */
import { after, wallTime } from '../../hal/index.ts';
import { health } from '../health.ts';
import { maxBatchBytes } from '../limits.ts';
import { link, Phase } from '../mqtt/client.ts';
import { publishReliably, writer } from '../mqtt/writer.ts';
import { backlog, hasBacklog, readEvent, releaseEvents, storeEvent } from '../store/backlog.ts';
import { type Port, PortType } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { REVISION_BLOCK, writePortRecord } from '../things/saving.ts';
import { formatState } from '../things/values.ts';
import { node } from './session.ts';

/** Starts each event. No State can hold it, since quotes are folded. */
const EVENT_START = ',{\\"PortKey\\":\\"';
const LAST_REVISION = 0xffffffff;

/** @mangle */
interface Outgoing {
  /** Events not yet sent, each with a comma before it. */
  batch: string;
  /** The events of the message in flight, unless they are in flash. */
  inFlight: string;
  /** If they are in flash: the serial after the last of them. */
  inFlightEnd: number;
}

const outgoing: Outgoing = { batch: '', inFlight: '', inFlightEnd: 0 };

function formatEvent(key: string, state: string, revision: number, time: number): string {
  'inline';
  return EVENT_START + registry.keyPrefix + key + '\\",\\"State\\":\\"' + state + '\\",\\"RevNum\\":' + revision + ',\\"Timestamp\\":' + time + '}';
}

export function queueEvent(port: Port): void {
  if (++port.revision % REVISION_BLOCK < 2) reserveRevisions(port);
  if (!outgoing.batch) after(0, sendEvents);
  outgoing.batch += formatEvent(port.localKey, formatState(port), port.revision, wallTime());
  if (outgoing.batch.length > 3 * maxBatchBytes()) spillEvents();
}

function reserveRevisions(port: Port): void {
  if (port.revision > LAST_REVISION) port.revision = 1;
  writePortRecord(port);
}

export function sendEvents(): void {
  if (link.phase !== Phase.Connected || hasBacklog()) spillEvents();
  if (link.phase !== Phase.Connected || writer.unackedId || writer.stream) return;
  let events;
  if (hasBacklog()) events = readBacklog();
  else {
    const end = outgoing.batch.length > maxBatchBytes() ? outgoing.batch.indexOf(EVENT_START, maxBatchBytes()) : -1;
    events = outgoing.inFlight = end < 0 ? outgoing.batch : outgoing.batch.substr(0, end);
    outgoing.batch = outgoing.batch.substr(events.length);
  }
  if (!events) return;
  if (events.includes('`')) events = events.replace(/`/g, '\\\\u');
  publishReliably(node.eventTopicField, '{"Flags":0,"SyncId":0,"Payload":"{\\"PortEvents\\":[' + events.substr(1) + '],\\"SeqNo\\":0}"}');
}

/** Events that cannot be sent are dropped only from the front, so that they are counted once. */
function readBacklog(): string {
  let events = '';
  let serial = backlog.firstSerial;
  for (; serial < backlog.nextSerial && events.length < maxBatchBytes(); serial++) {
    const event = readEvent(serial);
    const port = event && registry.portsById[event.id];
    if (port) {
      const state = port.portType === PortType.Boolean ? (event.stateText === 'T' ? 'True' : 'False') : event.stateText;
      events += formatEvent(port.localKey, state, event.revision, event.time);
    } else if (events) break;
    else {
      health.droppedEvents++;
      releaseEvents(serial + 1);
    }
  }
  outgoing.inFlightEnd = events ? serial : 0;
  return events;
}

export function onDelivered(): void {
  if (outgoing.inFlightEnd) releaseEvents(outgoing.inFlightEnd);
  outgoing.inFlight = '';
  outgoing.inFlightEnd = 0;
  sendEvents();
}

export function onOverdue(): void {
  'inline';
  spillEvents();
}

export function onEventLinkLost(): void {
  spillEvents();
  outgoing.inFlightEnd = 0;
}

/** Moves all events from RAM to flash. */
export function spillEvents(): void {
  const inFlight = outgoing.inFlight;
  const batch = outgoing.batch;
  outgoing.inFlight = outgoing.batch = '';
  if (inFlight) {
    storeEvents(inFlight);
    outgoing.inFlightEnd = backlog.nextSerial;
  }
  storeEvents(batch);
}

function storeEvents(events: string): void {
  for (let start = 0; start < events.length; ) {
    const end = events.indexOf('\\"Timestamp\\":', start);
    const next = events.indexOf('}', end) + 1;
    const event = JSON.parse(JSON.parse('"' + events.substring(start + 1, next) + '"'));
    const port = registry.ports[event.PortKey.substr(registry.keyPrefix.length)];
    start = next;
    if (!port) health.droppedEvents++;
    else {
      const stateText = port.portType === PortType.Boolean ? event.State[0] : event.State;
      storeEvent({ id: port.id, revision: event.RevNum, time: event.Timestamp, stateText });
    }
  }
}
