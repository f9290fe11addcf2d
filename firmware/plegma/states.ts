/** The messages about ports: events, states and the active set. One bad item is refused alone, and the others are acted on. */
import { causeOf, noteRefusal } from '../health.ts';
import { counterOf } from '../json/number.ts';
import { isObject } from '../json/reader.ts';
import { quote } from '../json/text.ts';
import { enforce, maxPorts, needBlocks } from '../limits.ts';
import { activeSet, EMPTY_SET, hasKey, setActiveSet, withoutKey } from '../things/gate.ts';
import { Driver, isNumeric, type Port, type Value } from '../things/port.ts';
import { findPort, localKeyOf, portOf, registry } from '../things/registry.ts';
import { Budget, requestSave, writePortRecord } from '../things/saving.ts';
import { checkWritable, formatState, parseState, writePort } from '../things/values.ts';
import { Kind } from './handlers.ts';
import type { Message } from './inbox.ts';
import { respondWithList } from './outbox.ts';
import { stateIn, takeSnapshot } from './snapshot.ts';

export const enum PortStateOperation {
  SpecificKeys = 1,
  Active = 2,
  All = 3,
}

/** Room in the active set for the keys of ports that do not exist yet, for each port that a board may have. */
const UNKNOWN_BYTES_PER_PORT = 32;
const EVENTS_PER_PORT = 4;
const BLOCKS_PER_EVENT = 12;
/** A set of Things is accepted with room for texts of this length. */
const SHORT_TEXT = 16;
/** With those of the read under way, what the node must keep to work with. */
const BLOCKS_AFTER_TEXT = 120;

/** @mangle */
export interface PortUpdate {
  target: Port;
  revision: number;
  newValue?: Value;
  deployed?: unknown;
}

/** Allows for uint32 wrap. */
export function isDuplicate(port: Port, revision: number): boolean {
  'inline';
  return !!revision && !!port.heardRevision && ((revision - port.heardRevision) | 0) <= 0;
}

export function takeUpdate(message: Message, element: unknown): void {
  if (!isObject(element)) throw 'a port event or state is not an object';
  const updates = (message.updates = message.updates || []);
  enforce(updates.length + 1, EVENTS_PER_PORT * maxPorts(), 'port events or states');
  // The events that these raise wait in RAM. Many of them go to flash, which takes no more however many they are.
  // A message without a reader came whole, and was given its room then.
  if (updates.length > 2 && message.reader) needBlocks(message.kind === Kind.PortEvents ? Math.min(BLOCKS_PER_EVENT * updates.length, 250) : 50);
  try {
    const port = portOf(element.PortKey);
    const update: PortUpdate = { target: port, revision: counterOf(element.RevNum) };
    const hasState = element.State !== undefined && element.State !== null;
    if (message.kind === Kind.PortEvents) {
      checkWritable(port);
      if (!hasState) throw 'no State for ' + port.localKey;
      update.newValue = valueFor(port, element.State);
      updates.push(update);
    } else {
      update.deployed = element.IsDeployed;
      updates.push(update);
      if (port.driver === Driver.Virtual && hasState && element.State !== '') update.newValue = valueFor(port, element.State);
    }
  } catch (error) {
    refuseItem(message, error);
  }
}

/** A text that grows keeps its blocks, so it must leave enough. */
function valueFor(port: Port, state: unknown): Value {
  const value = parseState(port, state);
  if (!isNumeric(port) && (value as string).length > Math.max(SHORT_TEXT, formatState(port).length)) needBlocks(BLOCKS_AFTER_TEXT);
  return value;
}

function refuseItem(message: Message, cause: unknown): void {
  noteRefusal(cause);
  message.itemFailure = message.itemFailure || causeOf(cause);
}

export function applyEvents(message: Message): void {
  (message.updates || []).forEach((update) => {
    const port = update.target;
    // A ThingsSet that waited its turn may have replaced the port meanwhile.
    if (port.dormant || isDuplicate(port, update.revision)) return;
    if (update.revision) port.heardRevision = update.revision;
    writePort(port, update.newValue!);
  });
}

/** Moves no pin and raises no event. */
export function applyStates(message: Message): void {
  let active = activeSet();
  (message.updates || []).forEach((update) => {
    const port = update.target;
    if (update.revision) port.heardRevision = update.revision;
    if (update.revision > port.revision) {
      port.revision = update.revision;
      writePortRecord(port);
    }
    if (update.newValue !== undefined && update.newValue !== port.current) {
      port.current = update.newValue;
      requestSave(port, Budget.Values);
    }
    if (update.deployed === false) active = withoutKey(active, port.localKey);
    if (update.deployed === true && !hasKey(active, port.localKey)) active += port.localKey + ',';
  });
  setActiveSet(active);
}

export function takeKey(message: Message, element: unknown): void {
  const keys = message.keySet || EMPTY_SET;
  try {
    const key = localKeyOf(element);
    if (hasKey(keys, key)) return;
    if (!findPort(key)) {
      if (message.kind !== Kind.ActivePortKeys || key.includes(',')) throw 'unknown port ' + quote(element);
      message.unknownBytes = (message.unknownBytes || 0) + key.length + 1;
      enforce(message.unknownBytes, UNKNOWN_BYTES_PER_PORT * maxPorts(), 'bytes in keys of unknown ports');
    }
    message.keySet = keys + key + ',';
  } catch (error) {
    refuseItem(message, error);
  }
}

export function applyActiveKeys(message: Message): void {
  if (message.body!.ActivePortKeys === undefined) throw 'ActivePortKeys is missing';
  setActiveSet(message.keySet || EMPTY_SET);
}

export function answerPortStates(request: Message): void {
  const operation = request.body!.Operation as number;
  const keySet = request.keySet || EMPTY_SET;
  if (![PortStateOperation.SpecificKeys, PortStateOperation.Active, PortStateOperation.All].includes(operation)) throw 'unknown Operation';
  const snapshot = takeSnapshot((port, active) =>
    operation === PortStateOperation.SpecificKeys ? hasKey(keySet, port.localKey) : active || operation === PortStateOperation.All,
  );
  const body = { Operation: operation, ResponseToSeqNo: request.body!.SeqNo || undefined, PortStates: [] };
  respondWithList(request, request.topicName === 'portstateget' ? 'portstateset' : 'portstatersp', body, (index) => {
    const key = Object.keys(registry.ports)[index];
    const state = key && stateIn(snapshot, key);
    // A port state's RevNum is signed, unlike an event's.
    return state ? JSON.stringify({ PortKey: registry.keyPrefix + key, State: state[0], RevNum: +state[1] | 0, IsDeployed: state.length > 2 }) : key && '';
  });
}
