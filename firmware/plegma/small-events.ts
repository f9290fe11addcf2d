/**
 * Port events in any key order and spacing, if they came in one read. So little plain text can go to JSON.parse whole,
 * at a fraction of the general reader's cost. As there, the result counts only if it gives the same text back.
 * The form of a command to an output is learnt, so that the next one is quicker still.
 */
import { Limit } from '../../hal/boards/board.ts';
import { freeBlocks } from '../../hal/index.ts';
import { isOutput } from '../drivers/index.ts';
import { isObject, type JsonObject, mayHoldLongExponent, tryParse } from '../json/reader.ts';
import { learnShape } from './command-shape.ts';
import { Flags } from './envelope.ts';
import { Kind } from './handlers.ts';
import type { Message } from './inbox.ts';
import { applyEvents, takeUpdate } from './states.ts';

/** Parsing, checking and learning take up to a block for each byte, and this many for their calls. */
const CALL_BLOCKS = 100;

/** False, with nothing done, if the message is left to the general reader. */
export function takeSmallEvents(text: string): boolean {
  if (freeBlocks(false) < CALL_BLOCKS + text.length) return false;
  const brackets = text.length - text.replace(/[{\[]/g, '').length;
  // What would need folding or marks a shape's gap, and what may be __proto__.
  if (brackets > Limit.Nesting || /[^ -_a-}]|\\[^"]|__p/.test(text) || mayHoldLongExponent(text)) return false;
  const envelope = tryParse(text) as JsonObject;
  if (!envelope || envelope.Flags !== Flags.None || typeof envelope.Payload !== 'string') return false;
  const body = tryParse(envelope.Payload) as JsonObject;
  const events = body && body.PortEvents;
  envelope.Payload = JSON.stringify(body);
  const sound = envelope.SyncId === ((envelope.SyncId as number) | 0) && Array.isArray(events) && events.every(isObject);
  // Copying drops a repeated name, which parsing keeps.
  if (!sound || JSON.stringify(Object.assign({}, envelope)) !== text.replace(/([:,]) /g, '$1')) return false;
  const message = { kind: Kind.PortEvents } as Message;
  events.forEach((event) => takeUpdate(message, event));
  applyEvents(message);
  if (events.length === 1 && !message.itemFailure && isOutput(message.updates![0].target)) learnShape(text, envelope, body, events[0]);
  return true;
}
