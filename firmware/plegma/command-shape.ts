/**
 * A sender writes all its commands alike, whatever its key order, spacing and extra keys. So the text of one that was
 * found sound is kept, with gaps where values change, and a message that differs only in those gaps need not be parsed.
 */
import type { JsonObject } from '../json/reader.ts';
import { NUMBER_MARK, unfoldJson } from '../json/text.ts';
import { registry } from '../things/registry.ts';
import { carryOut } from './command.ts';

/** Marks a gap while a shape is made, so no message with this character is learnt from. A `Gap` follows it. */
const GAP = '~';

const enum Gap {
  Counter,
  Revision,
  State,
  Key,
}

/** @mangle */
interface Shape {
  /** The text before the first gap, and after each. */
  opening: string;
  closings: string[];
  /** Two bits for each `Gap`, the first lowest. */
  gaps: number;
  /** How this sender spells a boolean State. */
  offWord?: string;
  onWord?: string;
}

let shape: Shape | undefined;

export function hasShape(): boolean {
  'inline';
  return !!shape;
}

/** It takes some 40 blocks, which other messages may need. */
export function forgetShape(): void {
  'inline';
  shape = undefined;
}

/** A number that is 0 or absent is part of the text. */
function openGap(object: JsonObject, name: string, gap: Gap): void {
  if (object[name]) object[name] = NUMBER_MARK + GAP + gap;
}

/** The shape is written from the parsed parts of `text`, which it spoils, so a gap can be nothing but the value that it is taken for. */
export function learnShape(text: string, envelope: JsonObject, body: JsonObject, event: JsonObject): void {
  const spacing = /[:,] */g;
  const words = ['false', 'true', 'False', 'True', '0', '1', 'off', 'on', 'OFF', 'ON'];
  const off = words.indexOf('' + event.State) & ~1;
  openGap(envelope, 'SyncId', Gap.Counter);
  openGap(body, 'SeqNo', Gap.Counter);
  openGap(event, 'Timestamp', Gap.Counter);
  openGap(event, 'RevNum', Gap.Revision);
  event.State = (typeof event.State === 'string' ? '' : NUMBER_MARK) + GAP + Gap.State;
  event.PortKey = GAP + Gap.Key;
  envelope.Payload = unfoldJson(JSON.stringify(body));
  const pieces = unfoldJson(JSON.stringify(envelope))
    .replace(/[:,]/g, (mark) => mark + spacing.exec(text)![0].substr(1))
    .split(GAP + Gap.Key)
    .join(registry.keyPrefix + GAP + Gap.Key)
    .split(GAP);
  shape = { opening: pieces.shift()!, closings: pieces, gaps: 0, offWord: words[off], onWord: words[off + 1] };
  for (let index = pieces.length; index--; pieces[index] = pieces[index].substr(1)) shape.gaps = 4 * shape.gaps + +pieces[index][0];
}

/** The payload runs from `at` to the end of `bytes`. False, with nothing done, if it has another shape. */
export function takeByShape(bytes: string, at: number): boolean {
  'resident';
  if (!bytes.startsWith(shape!.opening, at)) return false;
  let gaps = shape!.gaps;
  let revision = 0;
  let port, state, value: string | number;
  at += shape!.opening.length;
  for (const closing of shape!.closings) {
    // If the closing is missing, the value takes in the MQTT header, and is no number, key or State.
    value = bytes.substring(at, (at = bytes.indexOf(closing, at)));
    at += closing.length;
    if (gaps & Gap.State) {
      if (gaps & 1) port = registry.ports[value];
      else state = value;
    } else if (value !== '' + (value = parseInt(value) % 1e14 || 0)) return false;
    else if (gaps & Gap.Revision) revision = value >>> 0;
    gaps >>= 2;
  }
  const level = state === shape!.onWord ? 1 : state === shape!.offWord ? 0 : -1;
  return at === bytes.length && carryOut(port, revision, level, state!);
}
