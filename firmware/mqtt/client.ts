/** The life of the MQTT connection: handshake, keep-alive and reconnection. */
import { after, cancel, closeSocket, forgetNetwork, joinNetwork, log, openSocket, readSettings, type Timer } from '../../hal/index.ts';
import { causeOf } from '../health.ts';
import { decode, isBetweenPackets, resetDecoder } from './decode.ts';
import { encodeConnect, encodeSubscribe, Packet, PING_REQUEST, PUBACK_HEADER } from './encode.ts';
import { beforeDecoding, delayBeforeBlocking, describeSession, onConnected, onDisconnected, onOverdue } from './listener.ts';
import { openUrgentTopic, takeUrgentPublish } from './urgent.ts';
import { awaitedPubAck, isUnacked, markDelivered, onDrained, resetWriter, send, tickWriter, writer } from './writer.ts';

export const enum Phase {
  Waiting,
  Joining,
  Opening,
  AwaitingConnAck,
  AwaitingSubAck,
  Connected,
  Stopped,
}

const enum Delay {
  FirstRetry = 1000,
  LongestRetry = 60000,
  /** For joining Wi-Fi, and for TCP and TLS. */
  Opening = 45000,
  LongestHandshake = 20000,
  AfterPulse = 50,
  /** A tick is 0.45 keep-alive periods: a ping is due after two, and the link is dead after three. */
  TickPerSecond = 450,
}

/** @mangle */
export interface Session {
  clientId: string;
  sessionSecret: string;
  filterTopic: string;
  urgentTopic: string;
  willTopic?: string;
}

/** @mangle */
interface Link {
  phase: Phase;
  linkTimer: Timer;
  tickMs: number;
  /** Ticks since anything was received. */
  silentTicks: number;
  failures: number;
  /** Connected, and the next byte begins a packet. */
  atPacketStart: boolean;
}

export const link: Link = { phase: Phase.Waiting, linkTimer: 0, tickMs: 0, silentTicks: 0, failures: 0, atPacketStart: false };

function enter(phase: Phase, delay: number, action: () => void): void {
  link.phase = phase;
  cancel(link.linkTimer);
  link.linkTimer = delay ? after(delay, action) : 0;
}

export function connect(): void {
  link.linkTimer = 0;
  link.tickMs = readSettings().keepalive * Delay.TickPerSecond;
  enter(Phase.Joining, Delay.Opening, onTimeout);
  try {
    joinNetwork(onJoined);
  } catch (error) {
    disconnect(error);
  }
}

function onJoined(failure?: string): void {
  if (link.phase !== Phase.Joining) return;
  if (failure) return disconnect(failure);
  // It waits only once, so that endless pulses cannot keep the node offline.
  const delay = BOARD.connectBlocksFor ? delayBeforeBlocking() : 0;
  if (delay) enter(Phase.Joining, delay + Delay.AfterPulse, onDelayOver);
  else open();
}

function onDelayOver(): void {
  link.linkTimer = 0;
  open();
}

function open(): void {
  const settings = readSettings();
  enter(Phase.Opening, Delay.Opening, onTimeout);
  try {
    openSocket(settings.host, settings.port, settings.tls, { opened: onOpened, received: onBytes, drained: onDrained, lost: disconnect });
  } catch (error) {
    disconnect(error);
  }
}

function onOpened(): void {
  if (link.phase !== Phase.Opening) return;
  const session = describeSession();
  const settings = readSettings();
  // TLS shakes hands after this callback, and takes its time.
  enter(Phase.AwaitingConnAck, settings.tls ? Delay.Opening : Math.min(3 * link.tickMs, Delay.LongestHandshake), onTimeout);
  openUrgentTopic(session.urgentTopic);
  send(encodeConnect(session.clientId, session.sessionSecret, settings.keepalive, session.willTopic));
}

function onTimeout(): void {
  link.linkTimer = 0;
  disconnect('timed out waiting for ' + ['Wi-Fi', 'the broker', 'CONNACK', 'SUBACK'][link.phase - Phase.Joining]);
}

/** Most reads hold exactly one packet, and most of those are the awaited PUBACK or a command. These two skip the decoder. */
function onBytes(bytes: string): void {
  'resident';
  const length = bytes.length;
  link.silentTicks = 0;
  if (!(link.atPacketStart && (length > 4 ? takeUrgentPublish(bytes, length) : takePubAck(bytes)))) receive(bytes);
}

function takePubAck(bytes: string): boolean {
  'resident';
  if (!isUnacked() || bytes !== awaitedPubAck()) return false;
  markDelivered(true);
  return true;
}

function receive(bytes: string): void {
  if (link.phase < Phase.AwaitingConnAck || link.phase === Phase.Stopped) return;
  try {
    beforeDecoding(bytes.length);
    decode(bytes);
  } catch (error) {
    disconnect(error);
  }
  link.atPacketStart = link.phase === Phase.Connected && isBetweenPackets();
}

/** A broker may deliver retained messages before its SUBACK, but nothing before its CONNACK. */
export function expectMessage(): void {
  if (link.phase < Phase.AwaitingSubAck) throw 'unexpected MQTT packet';
}

export function onControlPacket(type: number, body: string): void {
  if (type === Packet.ConnAck && link.phase === Phase.AwaitingConnAck) {
    const code = body.charCodeAt(1);
    const causes = ['protocol version', 'client id', 'server unavailable', 'bad user name or password', 'not authorised'];
    if (code) throw 'login refused: ' + (causes[code - 1] || code);
    link.phase = Phase.AwaitingSubAck;
    send(encodeSubscribe(describeSession().filterTopic));
  } else if (type === Packet.SubAck && link.phase === Phase.AwaitingSubAck) {
    if (body !== '\x00\x01\x01' && body !== '\x00\x01\x00') throw 'subscription refused';
    enter(Phase.Connected, link.tickMs, onTick);
    log('connected');
    onConnected();
  } else if (link.phase !== Phase.Connected || type === Packet.ConnAck || type === Packet.SubAck) throw 'unexpected MQTT packet';
  else if (type === Packet.PubAck && isUnacked() && PUBACK_HEADER + body === awaitedPubAck()) markDelivered(false);
}

/** A chain of time-outs: an interval would catch up after a long job, and count ticks in which nothing could be read. */
function onTick(): void {
  link.linkTimer = after(link.tickMs, onTick);
  // Backing off ends only once a connection has lasted, so a broker that drops the node at once is not hammered.
  link.failures = 0;
  if (++link.silentTicks > 2) return disconnect('the broker is silent');
  tickWriter();
  if (writer.unackedTicks > 3) return disconnect('no PUBACK');
  if (writer.unackedTicks > 1) onOverdue();
  if (writer.quietTicks > 1 || link.silentTicks > 1) send(PING_REQUEST);
}

function closeLink(flush: boolean): void {
  link.atPacketStart = false;
  closeSocket(flush);
  resetDecoder();
  resetWriter();
  onDisconnected();
}

export function disconnect(cause: unknown): void {
  if (link.phase === Phase.Waiting || link.phase === Phase.Stopped) return;
  log('disconnected: ' + causeOf(cause));
  // Half to all of a doubling delay, so that a fleet does not return in step.
  const delay = Math.min(Delay.FirstRetry << Math.min(link.failures++, 6), Delay.LongestRetry);
  enter(Phase.Waiting, (delay * (1 + Math.random())) / 2, connect);
  // A radio can lose its network without saying so.
  if (link.failures % 4 === 0) forgetNetwork();
  closeLink(false);
}

/** Sends what is queued, and never connects again. Without a DISCONNECT, the broker publishes the will. */
export function stopConnecting(): void {
  enter(Phase.Stopped, 0, connect);
  closeLink(true);
}
