/**
 * Port events on their way out. Those of one tick share a message, and one message is in flight at a time.
 * They wait in RAM, as the text that will be sent, for as long as the link is well, and in flash otherwise.
 * Whatever is in flash is older than whatever is in RAM.
 */
import { after, wallTimeInline } from '../../hal/index.ts';
import { health } from '../health.ts';
import { availableBlocks, maxBatchBytes } from '../limits.ts';
import { link, Phase } from '../mqtt/client.ts';
import { encodeString } from '../mqtt/encode.ts';
import { isUnacked, publishReliably, write, writer } from '../mqtt/writer.ts';
import { backlog, hasBacklog, readEvent, releaseEvents, storeEvent } from '../store/backlog.ts';
import { Driver, type Port, PortType } from '../things/port.ts';
import { registry } from '../things/registry.ts';
import { REVISION_BLOCK, writePortRecord } from '../things/saving.ts';
import { formatState } from '../things/values.ts';

/** Starts each event. No State can hold it, since quotes are folded. */
export const EVENT_START = '{\\"PortKey\\":\\"';
export const MESSAGE_START = '{"Flags":0,"SyncId":0,"Payload":"{\\"PortEvents\\":[';
const MESSAGE_END = '],\\"SeqNo\\":0}"}';
const LAST_REVISION = 0xffffffff;
/** A longer batch is not joined to its header, since that takes the memory of one more copy. */
const JOINED_BYTES = 300;

/** Free blocks, measured on Espruino. */
const enum Room {
  /** For the messages in one read. */
  ToRead = 380,
  /** With less, waiting events go to flash while they still can. */
  ToWait = 280,
  /** For storing an event that turns a page. */
  ToStore = 220,
  /** With less, a sensor's further events are dropped: those that wait could otherwise be neither sent nor stored. */
  ToAddReading = 160,
  /** The same for a port that was written. That happens deep in calls, which soon give their blocks back. */
  ToAddWritten = 84,
}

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
  state = formatEvent(port.localKey, state, port.revision, wallTimeInline());
  if (outgoing.batch) extendBatch(state, port.driver < Driver.Counter ? Room.ToAddWritten : Room.ToAddReading);
  else startBatch(state);
}

function startBatch(event: string): void {
  'inline';
  outgoing.batch = event;
  after(0, flushEvents);
}

function extendBatch(event: string, blocks: number): void {
  const isShort = outgoing.batch.length > JOINED_BYTES && spillPast(2 * maxBatchBytes(), Room.ToWait) < blocks;
  if (isShort) health.droppedEvents++;
  // If the batch has just been stored, what was to send it sends this one. A timer for each would pile up in a storm of edges.
  else outgoing.batch += (outgoing.batch && ',') + event;
}

/** Stores the events if their text is longer or the free blocks are fewer, and there is room to. Returns the free blocks before. */
function spillPast(bytes: number, blocks: number): number {
  const free = availableBlocks(blocks);
  if (free > Room.ToStore && (free < blocks || outgoing.batch.length > bytes)) spillEvents();
  return free;
}

/** Before a read is decoded or the backlog is sent, since either may leave no room to store events. True if some still wait in RAM. */
export function spillIfShort(): boolean {
  if (outgoing.batch) spillPast(maxBatchBytes(), Room.ToRead);
  return !!outgoing.batch;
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
  publishReliably(outgoing.eventTopicField, length, MESSAGE_START, outgoing.batch, MESSAGE_END);
  outgoing.clearUpTo = 0;
  outgoing.inFlight = outgoing.batch;
  outgoing.batch = '';
}

export function sendEvents(): void {
  if (link.phase !== Phase.Connected) {
    spillEvents();
    outgoing.inFlightEnd = 0;
    return;
  }
  if (isUnacked() || writer.stream) return;
  if (outgoing.inFlightEnd) releaseEvents(outgoing.inFlightEnd);
  outgoing.inFlightEnd = 0;
  let events = hasBacklog() ? readBacklog() : '';
  if (!events) {
    const end = outgoing.batch.indexOf(',' + EVENT_START, maxBatchBytes());
    events = outgoing.inFlight = end < 0 ? outgoing.batch : outgoing.batch.substr(0, end);
    outgoing.batch = outgoing.batch.substr(events.length + 1);
  }
  outgoing.clearUpTo = events ? 0 : JOINED_BYTES;
  if (!events) return;
  if (events.includes('`')) events = events.replace(/`/g, '\\\\u');
  const length = events.length + outgoing.overhead;
  publishReliably(outgoing.eventTopicField, length, MESSAGE_START, '', '');
  write(events);
  write(MESSAGE_END);
}

/** Events that cannot be sent are dropped only from the front, so that they are counted once. */
function readBacklog(): string {
  spillIfShort();
  let events = '';
  let serial = backlog.firstSerial;
  // Half a batch, so that new events can still be stored while the socket holds this one.
  for (; serial < backlog.nextSerial && events.length < maxBatchBytes() / 2; serial++) {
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

/** Unless the PUBACK came `alone`, the next message waits until the read has given its blocks back. */
export function onDelivered(alone: boolean): void {
  'inline';
  outgoing.inFlight = '';
  if (!outgoing.inFlightEnd && !outgoing.batch) outgoing.clearUpTo = JOINED_BYTES;
  else if (alone) sendEvents();
  else after(0, sendEvents);
}

export function onOverdue(): void {
  'inline';
  spillEvents();
}

/** The events are stored a moment later, when the read that may have ended the link has given its blocks back. */
export function onEventLinkLost(): void {
  'inline';
  outgoing.clearUpTo = 0;
  after(0, sendEvents);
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
