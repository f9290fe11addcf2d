/**
 * Port events on their way out. Those of one tick share a message, and one message is in flight at a time.
 * They wait in RAM, as the text that will be sent, for as long as the link is well, and in flash otherwise.
 * Whatever is in flash is older than whatever is in RAM.
 */
import { after, wallTime } from '../../hal/index.ts';
import { health } from '../health.ts';
import { maxBatchBytes } from '../limits.ts';
import { link, Phase } from '../mqtt/client.ts';
import { encodeString } from '../mqtt/encode.ts';
import { isUnacked, publishReliably, writer } from '../mqtt/writer.ts';
import { backlog, hasBacklog, readEvent, releaseEvents, storeEvent } from '../store/backlog.ts';
import { type Port, PortType } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { REVISION_BLOCK, writePortRecord } from '../things/saving.ts';
import { formatState } from '../things/values.ts';

/** Starts each event. No State can hold it, since quotes are folded. */
export const EVENT_START = '{\\"PortKey\\":\\"';
export const MESSAGE_START = '{"Flags":0,"SyncId":0,"Payload":"{\\"PortEvents\\":[';
const MESSAGE_END = '],\\"SeqNo\\":0}"}';
const LAST_REVISION = 0xffffffff;

/** @mangle */
interface Outgoing {
  /** Events not yet sent, with commas between them. */
  batch: string;
  /** The events of the message in flight, unless they are in flash. */
  inFlight: string;
  /** If they are in flash: the serial after the last of them. */
  inFlightEnd: number;
  /** A batch shorter than this can go out as it is: connected, nothing in flight or in flash, and no text to unfold. Otherwise 0. */
  clearUpTo: number;
  /** `EVENT_START` and the NodeKey. */
  eventStart: string;
  eventTopicField: string;
  /** What a PUBLISH holds besides the events. */
  overhead: number;
}

const outgoing: Outgoing = { batch: '', inFlight: '', inFlightEnd: 0, clearUpTo: 0, eventStart: '', eventTopicField: '', overhead: 0 };

export function openEvents(topic: string): void {
  outgoing.eventStart = EVENT_START + registry.keyPrefix;
  outgoing.eventTopicField = encodeString(topic);
  outgoing.overhead = outgoing.eventTopicField.length + 2 + MESSAGE_START.length + MESSAGE_END.length;
}

function formatEvent(key: string, state: string, revision: number, time: number): string {
  'inline';
  return outgoing.eventStart + key + '\\",\\"State\\":\\"' + state + '\\",\\"RevNum\\":' + revision + ',\\"Timestamp\\":' + time + '}';
}

export function queueEvent(port: Port): void {
  const state = formatState(port);
  if (state.includes('`')) outgoing.clearUpTo = 0;
  queuePlainEvent(port, state);
}

/** For a State that holds no folded character. */
export function queuePlainEvent(port: Port, state: string): void {
  'resident';
  if (++port.revision % REVISION_BLOCK < 2) reserveRevisions(port);
  state = formatEvent(port.localKey, state, port.revision, wallTime());
  if (outgoing.batch) extendBatch(state);
  else startBatch(state);
}

function startBatch(event: string): void {
  'inline';
  outgoing.batch = event;
  after(0, flushEvents);
}

function extendBatch(event: string): void {
  outgoing.batch += ',' + event;
  if (outgoing.batch.length > 2 * maxBatchBytes()) spillEvents();
}

function reserveRevisions(port: Port): void {
  if (port.revision > LAST_REVISION) port.revision = 1;
  writePortRecord(port);
}

function flushEvents(): void {
  'resident';
  let length = outgoing.batch.length;
  if (!length || length >= outgoing.clearUpTo || writer.stream) return sendEvents();
  length += outgoing.overhead;
  publishEvents(outgoing.batch, length);
  outgoing.inFlight = outgoing.batch;
  outgoing.batch = '';
}

function publishEvents(events: string, length: number): void {
  'inline';
  publishReliably(outgoing.eventTopicField, length, MESSAGE_START, events, MESSAGE_END);
  outgoing.clearUpTo = 0;
}

export function sendEvents(): void {
  if (link.phase !== Phase.Connected) spillEvents();
  if (link.phase !== Phase.Connected || isUnacked() || writer.stream) return;
  let events = hasBacklog() ? readBacklog() : '';
  if (!events) {
    const end = outgoing.batch.indexOf(',' + EVENT_START, maxBatchBytes());
    events = outgoing.inFlight = end < 0 ? outgoing.batch : outgoing.batch.substr(0, end);
    outgoing.batch = outgoing.batch.substr(events.length + 1);
  }
  outgoing.clearUpTo = maxBatchBytes();
  events = events.replace(/`/g, '\\\\u');
  if (events) publishEvents(events, events.length + outgoing.overhead);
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
      events += (events && ',') + formatEvent(port.localKey, state, event.revision, event.time);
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
  'inline';
  outgoing.inFlight = '';
  if (outgoing.inFlightEnd || outgoing.batch) sendNext();
  else outgoing.clearUpTo = maxBatchBytes();
}

function sendNext(): void {
  if (outgoing.inFlightEnd) releaseEvents(outgoing.inFlightEnd);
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
  outgoing.clearUpTo = 0;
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
    const event = JSON.parse(JSON.parse('"' + events.substring(start, next) + '"'));
    const port = registry.ports[event.PortKey.substr(registry.keyPrefix.length)];
    start = next + 1;
    if (!port) health.droppedEvents++;
    else {
      const stateText = port.portType === PortType.Boolean ? event.State[0] : event.State;
      storeEvent({ id: port.id, revision: event.RevNum, time: event.Timestamp, stateText });
    }
  }
}
