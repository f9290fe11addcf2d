import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Socket } from 'node:net';
import mqtt, { type MqttClient } from 'mqtt';
import { CloudError } from './errors.ts';

export interface BrokerLogin {
  /** `mqtt://`, `mqtts://`, `ws://` or `wss://`. */
  url: string;
  username?: string;
  password?: string;
  /** Names a session that the broker keeps, with the events that come while this controller is away. */
  session?: string;
}

interface LinkEvents {
  message: [topic: string, text: string, retained: boolean];
  up: [];
  down: [error: CloudError];
}

const RECONNECT_MILLISECONDS = 1000;
const CLOSE_MILLISECONDS = 1000;
/** CONNACK's return codes for a bad user name or password, and for a client that is not authorised. */
const LOGIN_REFUSALS: unknown[] = [4, 5];

const CAUSES: Record<string, string> = {
  ECONNREFUSED: 'nothing is listening there',
  ENOTFOUND: 'its host name is unknown',
  EAI_AGAIN: 'its host name could not be looked up',
};

/** The broker's address without any credentials in it, for messages. */
function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.host || !/^(mqtts?|wss?):$/.test(parsed.protocol)) {
    throw new CloudError('invalid', 'The broker must be a URL such as mqtt://127.0.0.1:1883.');
  }
  return `${parsed.protocol}//${parsed.host}`;
}

/** Without a dash it is never a NodeKey, whose node the broker would throw off. Every broker must accept 23 characters. */
function clientIdOf(session = randomBytes(7).toString('hex')): string {
  if (!/^\w{1,14}$/.test(session)) throw new CloudError('invalid', 'A session name has 1 to 14 letters, digits or underscores.');
  return `thinglet_${session}`;
}

/** One MQTT connection that reconnects by itself, on which nothing waits for ever and nothing is sent late. */
export class BrokerLink extends EventEmitter<LinkEvents> {
  readonly address: string;
  private readonly client: MqttClient;
  private readonly waiting = new Set<(error: CloudError) => void>();
  private lastError: (Error & { code?: unknown }) | undefined;
  private failure: CloudError | undefined;

  constructor(
    private readonly login: BrokerLogin,
    private readonly timeout: number,
  ) {
    super();
    this.address = addressOf(login.url);
    this.failure = new CloudError('unreachable', `Not yet connected to the broker at ${this.address}.`);
    this.client = mqtt.connect(login.url, {
      clientId: clientIdOf(login.session),
      clean: login.session === undefined,
      username: login.username || undefined,
      password: login.password || undefined,
      protocolVersion: 4,
      connectTimeout: timeout,
      reconnectPeriod: RECONNECT_MILLISECONDS,
      reconnectOnConnackError: true,
      resubscribe: false,
    });
    this.client.on('message', (topic, payload, packet) => this.emit('message', topic, payload.toString(), packet.retain));
    this.client.on('error', (error) => (this.lastError = error));
    this.client.on('connect', () => this.connected());
    this.client.on('close', () => this.lost());
  }

  get isUp(): boolean {
    return !this.failure;
  }

  /** Resolves when the broker has the message. */
  publish(topic: string, text: string, retain = false): Promise<void> {
    return this.bounded('a message', async () => void (await this.client.publishAsync(topic, text, { qos: 1, retain })));
  }

  subscribe(topics: string[]): Promise<void> {
    return this.bounded('a subscription', async () => {
      await this.client.subscribeAsync(topics, { qos: 1 }).catch((error: Error) => {
        if (this.failure) throw this.failure;
        throw new CloudError('login', `The broker at ${this.address} does not let ${this.user()} read ${topics[0]} (${error.message}).`);
      });
    });
  }

  async close(): Promise<void> {
    if (this.failure?.code === 'closed') return;
    const wasUp = this.isUp;
    this.fail(new CloudError('closed', 'The controller has been closed.'));
    // A polite DISCONNECT would wait for ever on a broker that has gone silent.
    const timer = setTimeout(() => this.client.stream.destroy(), CLOSE_MILLISECONDS);
    await this.client.endAsync(!wasUp);
    clearTimeout(timer);
  }

  private bounded(what: string, action: () => Promise<void>): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      const finish = (error?: Error): void => {
        clearTimeout(timer);
        this.waiting.delete(finish);
        if (error) reject(error);
        else resolve();
      };
      const late = `Timed out: the broker at ${this.address} did not acknowledge ${what} within ${this.timeout / 1000} s.`;
      const timer = setTimeout(() => finish(new CloudError('timeout', late)), this.timeout);
      this.waiting.add(finish);
      action().then(() => finish(), finish);
    });
  }

  private connected(): void {
    if (this.failure?.code === 'closed') return;
    // A command and its read-back are two small packets; Nagle's algorithm would hold the second.
    if (this.client.stream instanceof Socket) this.client.stream.setNoDelay(true);
    this.failure = this.lastError = undefined;
    this.emit('up');
  }

  private lost(): void {
    if (this.failure?.code === 'closed') return;
    this.fail(this.isUp ? new CloudError('unreachable', `Lost the connection to the broker at ${this.address}.`) : this.connectFailure());
    this.lastError = undefined;
  }

  private fail(error: CloudError): void {
    this.failure = error;
    for (const finish of [...this.waiting]) finish(error);
    // MQTT.js would send these again after reconnecting: a command already reported as failed must not switch a relay later.
    for (const messageId of Object.keys(this.client.outgoing)) this.client.removeOutgoingMessage(Number(messageId));
    this.emit('down', error);
  }

  private connectFailure(): CloudError {
    const code = this.lastError?.code;
    if (LOGIN_REFUSALS.includes(code)) {
      const reason = code === 4 ? 'bad user name or password' : 'not authorised';
      return new CloudError(
        'login',
        `The broker at ${this.address} refused the login of ${this.user()} (${reason}). ` +
          "The controller needs its own username and password, under `controller` in the device file; the node's secret is not used.",
      );
    }
    const cause =
      this.lastError?.message === 'connack timeout'
        ? `no answer within ${this.timeout / 1000} s`
        : (CAUSES[String(code)] ?? (this.lastError?.message || 'it closed the connection'));
    const isLocal = code === 'ECONNREFUSED' && /^mqtt:\/\/(127\.0\.0\.1|localhost)\b/.test(this.address);
    const remedy = isLocal ? ' `thinglet broker` starts one.' : '';
    return new CloudError('unreachable', `Cannot reach the broker at ${this.address}: ${cause}.${remedy}`);
  }

  private user(): string {
    return this.login.username ? `user "${this.login.username}"` : 'an anonymous controller';
  }
}
