// The ways in which senders write port events.
import { envelope, portEvent, TO_NODE } from './peer.ts';
import type { Rig } from './rig.ts';

/** Writes a message of one event. `count` rises with each message. */
export type Style = (event: object, count: number) => string;

/** JSON as Python writes it. */
export const spacedJson = (value: object) => JSON.stringify(value, null, 1).replace(/,\n */g, ', ').replace(/\n */g, '');

export const STYLES = {
  /** In the key order of the vendor's classes, as Thinglet's own tools write it. */
  compact: (event, count) => envelope({ PortEvents: [{ ...event, RevNum: count, Timestamp: Date.now() }], SeqNo: count }),
  /** With white space, other key orders and an extra key. */
  spaced: (event, count) =>
    spacedJson({ SyncId: count, Flags: 0, Payload: spacedJson({ SeqNo: count, PortEvents: [{ ...event, RevNum: count }] }), PayloadSize: null }),
  /** Text outside ASCII leaves it to the general reader. */
  accented: (event, count) => envelope({ PortEvents: [{ ...event, RevNum: count }], From: 'Zoë' }),
} satisfies Record<string, Style>;

/** Sends the texts back to back, so that reads hold several and cut others in two. */
export function sendBurst({ broker }: Pick<Rig, 'broker'>, name: string, texts: string[]) {
  broker.write(Buffer.concat(texts.map((text) => broker.encodePublish(TO_NODE + name, Buffer.from(text), { qos: 1 }))));
}

/** Commands that switch an output on and off in turn, with RevNums from `first` on. */
export function toggles(name: string, style: Style, count: number, first = 1) {
  return Array.from({ length: count }, (_, index) => style(portEvent(name, index % 2 ? 'False' : 'True'), first + index));
}
