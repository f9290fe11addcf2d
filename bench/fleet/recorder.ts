import mqtt from 'mqtt';
import type { ControllerLogin } from '../../host/device/index.ts';
import type { Envelope, PortEvent, PortEventMsg } from '../../host/cloud/messages.ts';

const ALL_EVENTS = '/api/in/1/+/+/porteventmsg';

/** Counts port events, telling a repeat by its RevNum. */
export class Tally {
  repeats = 0;
  outOfOrder = 0;
  lastAt = 0;
  private readonly seen = new Set<string>();
  private readonly newest = new Map<string, number>();

  get distinct(): number {
    return this.seen.size;
  }

  add({ PortKey, RevNum }: PortEvent): void {
    const id = `${PortKey} ${RevNum}`;
    this.lastAt = performance.now();
    if (this.seen.has(id)) this.repeats++;
    else if (RevNum < (this.newest.get(PortKey) ?? 0)) this.outOfOrder++;
    else this.newest.set(PortKey, RevNum);
    this.seen.add(id);
  }
}

/** A plain MQTT client with a persistent session. Unlike the library, it also sees repeats. */
export async function startRecorder({ url, username, password }: ControllerLogin, tally: Tally): Promise<() => Promise<void>> {
  const client = await mqtt.connectAsync(url, { username, password, clientId: 'recorder', clean: false, resubscribe: false });
  // Refused connections are expected while the broker is away, and the client tries again by itself.
  client.on('error', () => {});
  client.on('message', (_topic, payload) => {
    const envelope = JSON.parse(payload.toString()) as Envelope;
    for (const event of (JSON.parse(envelope.Payload) as PortEventMsg).PortEvents) tally.add(event);
  });
  // A broker that crashed may have forgotten the session.
  client.on('connect', () => client.subscribe(ALL_EVENTS, { qos: 1 }));
  await client.subscribeAsync(ALL_EVENTS, { qos: 1 });
  return () => client.endAsync(true);
}
