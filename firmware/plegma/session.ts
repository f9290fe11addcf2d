/** The node's side of a Plegma session: its topics, what it does on connecting, and the requests that it makes. */
import { forgetSecret, log, monotonicTime, readSecret, readSettings } from '../../hal/index.ts';
import { isOutput } from '../drivers/index.ts';
import { health } from '../health.ts';
import { needBlocks } from '../limits.ts';
import { type Session, stopConnecting } from '../mqtt/client.ts';
import { PublishFlag } from '../mqtt/encode.ts';
import { publish } from '../mqtt/writer.ts';
import { applyGate } from '../things/gate.ts';
import { thingUidOf } from '../things/port.ts';
import { eachPort, registry } from '../things/registry.ts';
import { writePort } from '../things/values.ts';
import { Flags } from './envelope.ts';
import { onEventLinkLost, openEvents, sendEvents, spillIfShort } from './events.ts';
import { abandonMessage } from './inbox.ts';
import { abandonRequests, isAnswering, sendMessage, serveRequests } from './outbox.ts';
import { openQuickCommands } from './quick-command.ts';
import { PortStateOperation } from './states.ts';

/** As long as the vendor's SDK waits. */
const ANSWER_MS = 15000;

/** @mangle */
interface Node {
  paired: boolean;
  /** The node has one request pending at most. Its deadline is checked when an answer comes, so waiting needs no timer. */
  lastSyncId: number;
  answerDeadline: number;
}

export const node: Node = { paired: false, lastSyncId: 0, answerDeadline: 0 };

export function openSession(): void {
  registry.keyPrefix = readSettings().nodeKey + '-';
  node.paired = readSecret() !== undefined;
  openEvents(outgoingTopic('porteventmsg'));
  openQuickCommands();
}

export function incomingPrefix(): string {
  return '/api/out/1/' + registry.keyPrefix.slice(0, -1) + '/';
}

export function outgoingTopic(name: string): string {
  const nodeKey = registry.keyPrefix.slice(0, -1);
  // Keys nest alike at every level: this takes the UserKey out of the NodeKey.
  return '/api/in/1/' + thingUidOf(nodeKey) + '/' + nodeKey + '/' + name;
}

export function describeSession(): Session {
  const settings = readSettings();
  const willTopic = settings.status ? outgoingTopic('status') : undefined;
  const prefix = incomingPrefix();
  return { clientId: settings.nodeKey, sessionSecret: readSecret()!, filterTopic: prefix + '#', urgentTopic: prefix + 'porteventmsg', willTopic };
}

export function onConnected(): void {
  health.connections++;
  node.lastSyncId = (node.lastSyncId % 0x7fffffff) + 1;
  node.answerDeadline = monotonicTime() + ANSWER_MS;
  sendMessage('portstatereq', Flags.Request, node.lastSyncId, { Operation: PortStateOperation.All, PortKeys: null });
  // Last, because the aedes broker loses a retained message when another follows it in the same read.
  if (readSettings().status) publish(outgoingTopic('status'), 'online', PublishFlag.Retain);
  sendEvents();
}

/** Throws if the node never asked. Only the first answer in time counts: several controllers may each give one. */
export function isAwaited(syncId: number): boolean {
  if (syncId !== node.lastSyncId) throw 'a response to no request';
  const awaited = monotonicTime() <= node.answerDeadline;
  node.answerDeadline = 0;
  return awaited;
}

/** Espruino cannot pause a socket. If answers or events leave too little memory even to refuse what comes, this throws, and the connection is given up. */
export function beforeDecoding(bytes: number): void {
  'inline';
  if (spillIfShort() || isAnswering()) needBlocks(bytes / 5 + 20);
}

export function onWritable(): void {
  sendEvents();
  serveRequests();
}

export function onDisconnected(): void {
  node.answerDeadline = 0;
  abandonMessage();
  abandonRequests();
  onEventLinkLost();
}

/** Lasts until the board is flashed again, since that brings a new secret. */
export function unpair(): void {
  forgetSecret();
  node.paired = false;
  eachPort(applyGate);
  eachPort((port) => !port.dormant && isOutput(port) && writePort(port, 0));
  log('unpaired');
}

export function leaveIfUnpaired(): void {
  'inline';
  return node.paired ? undefined : stopConnecting();
}
