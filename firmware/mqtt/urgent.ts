/** Short messages on one topic are offered whole to a listener that may be quicker than the one that takes fragments. */
import { link, Phase } from './client.ts';
import { encodeMediumHeader, encodeString, Packet, PublishFlag } from './encode.ts';
import { isBusy, onUrgentMessage } from './listener.ts';
import { acknowledge } from './writer.ts';

/** The longest packet that is gathered from several reads. */
const GATHERED_BYTES = 400;
/** The first byte of a PUBLISH at QoS 1 that is neither retained nor sent again. */
const AT_LEAST_ONCE_BYTE = '\x32';

/** The encoded topic, and where it ends in a packet of medium length. */
let urgentTopicField = '';
let urgentTopicEnd = 0;

export function openUrgentTopic(topic: string): void {
  'inline';
  urgentTopicEnd = (urgentTopicField = encodeString(topic)).length + 3;
}

function startsUrgentPublish(bytes: string, length: number, acknowledged: boolean): boolean {
  'inline';
  return bytes.startsWith(encodeMediumHeader(acknowledged ? Packet.Publish | PublishFlag.AtLeastOnce : Packet.Publish, length - 3) + urgentTopicField);
}

/** False, with nothing done, unless `bytes` is one whole packet that the listener takes. */
export function takeUrgentPublish(bytes: string, length: number): boolean {
  'resident';
  const id = bytes[0] === AT_LEAST_ONCE_BYTE && bytes.substr(urgentTopicEnd, 2);
  const at = id ? urgentTopicEnd + 2 : urgentTopicEnd;
  if (!startsUrgentPublish(bytes, length, !!id) || id === '\x00\x00' || !onUrgentMessage(bytes, at)) return false;
  if (id) acknowledge(id);
  return true;
}

/** For a packet that shares a read or is split. Returns the bytes used, 0 until enough have arrived, or undefined if it is left to the decoder. */
export function readUrgentPublish(bytes: string): number | undefined {
  const length = 3 + (bytes.charCodeAt(1) & 127) + (bytes.charCodeAt(2) << 7);
  if (link.phase !== Phase.Connected || length > GATHERED_BYTES || isBusy()) return undefined;
  if (bytes.length < length) return startsUrgentPublish(bytes, length, bytes[0] === AT_LEAST_ONCE_BYTE) ? 0 : undefined;
  return takeUrgentPublish(bytes.substr(0, length), length) ? length : undefined;
}
