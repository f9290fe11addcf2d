/** ThingsGet and ThingsSet. */
import { counterOf } from '../json/number.ts';
import { needBlocks } from '../limits.ts';
import { slotBytes } from '../store/slots.ts';
import { commitThings } from '../things/commit.ts';
import { withNodeKey } from '../things/describe.ts';
import { thingUidOf } from '../things/port.ts';
import { readThing, registry, thingName, type ThingSlots } from '../things/registry.ts';
import { discoverThings } from '../things/scan.ts';
import { stageThing, startStaging } from '../things/staging.ts';
import { BLOCKS_PER_BYTE, writeIndex } from '../things/stored.ts';
import type { Message } from './inbox.ts';
import { respondWithList } from './outbox.ts';
import { type Snapshot, stateIn, takeSnapshot } from './snapshot.ts';

const enum Operation {
  Update = 1,
  Overwrite = 2,
  Delete = 3,
  Get = 4,
  Scan = 5,
  Sync = 6,
}

const MARGIN_BLOCKS = 70;

export function takeThing(message: Message, element: unknown): void {
  // Senders usually put Operation before Data, and then no more is stored than it needs.
  const operation = +(/"Operation":\s*(\d)/.exec(message.reader!.beforeList || message.reader!.collected) || [])[1]!;
  if (operation === Operation.Sync) return;
  message.staging = message.staging || startStaging();
  stageThing(message.staging, element, operation === Operation.Delete);
}

function syncRevision(revision: number): void {
  if (revision > registry.thingsRevision) writeIndex(registry.things, revision, registry.nextId);
}

/** Returns once the change is in flash. */
export function applyThingsSet(message: Message): void {
  const body = message.body!;
  const operation = body.Operation;
  const revision = Math.max(0, counterOf(body.RevNum) | 0);
  if (operation === Operation.Sync) return syncRevision(revision);
  if (operation !== Operation.Update && operation !== Operation.Overwrite && operation !== Operation.Delete) throw 'unknown Operation';
  if (body.Status === false) throw 'Status is false';
  if (body.Data === undefined) throw 'Data is missing';
  const staging = (message.staging = message.staging || startStaging());
  if (staging.unfit && operation !== Operation.Delete) throw staging.unfit;
  const things: ThingSlots = {};
  for (const name in registry.things) {
    const named = staging.named[name] !== undefined;
    if (operation === Operation.Update || named === (operation === Operation.Overwrite)) things[name] = registry.things[name];
  }
  if (operation !== Operation.Delete) Object.assign(things, staging.named);
  staging.named = {};
  if (JSON.stringify(things) !== JSON.stringify(registry.things)) commitThings(things, staging, Math.max(registry.thingsRevision + 1, revision));
  else registry.thingsRevision = Math.max(registry.thingsRevision, revision);
}

function thingJson(slot: number, snapshot: Snapshot): string {
  // This was asked with a margin before the answer began. Should that be gone, the connection is given up.
  needBlocks(slotBytes(slot) * BLOCKS_PER_BYTE - MARGIN_BLOCKS);
  const thing = readThing(slot)[1];
  thing.Ports.forEach((description) => {
    const state = stateIn(snapshot, description.PortKey)!;
    description.State = state[0];
    description.RevNum = +state[1];
  });
  return JSON.stringify(withNodeKey(thing));
}

export function answerThingsGet(request: Message): void {
  const operation = request.body!.Operation;
  const key = operation === Operation.Get && (request.body!.ThingKey || request.body!.Key);
  const lists = operation === Operation.Get || operation === Operation.Scan;
  if (operation === Operation.Sync) syncRevision(counterOf(request.body!.RevNum) | 0);
  const isWanted = (name: string): boolean => lists && (!key || registry.keyPrefix + name === key + '-');
  const snapshot = takeSnapshot((port) => isWanted(thingName(thingUidOf(port.localKey))));
  const count = Object.keys(registry.things).length;
  const found = operation === Operation.Scan ? discoverThings() : [];
  for (const name in registry.things) if (isWanted(name)) needBlocks(slotBytes(registry.things[name]) * BLOCKS_PER_BYTE);
  const body = {
    Operation: operation === Operation.Sync ? operation : operation === Operation.Get && !key ? Operation.Overwrite : Operation.Update,
    Status: key ? snapshot.length > 1 : lists || operation === Operation.Sync,
    RevNum: registry.thingsRevision,
    Data: [],
  };
  // No ThingsSet is served until this has been sent.
  respondWithList(request, request.topicName === 'thingsreq' ? 'thingsrsp' : 'thingsset', body, (index) => {
    const name = Object.keys(registry.things)[index];
    return !name ? found[index - count] : isWanted(name) ? thingJson(registry.things[name], snapshot) : '';
  });
}
