// Through the whole firmware: a mutated port event moves a pin exactly when a plain reading with JSON.parse says so.
// The messages start in the compact form that the firmware has a short path for.
import { Random } from '../support/random.ts';
import { envelope, portEvent, TO_NODE } from '../support/peer.ts';
import { scenario } from '../support/scenario.ts';
import { keyOf, output } from '../support/things.ts';
import { decodeUtf8, INSERTIONS, parseEnvelope, parseObject } from './json-text.ts';
import { mutate, Tally } from './program.ts';

const PINS: Record<string, string> = { [keyOf('a')]: 'D4', [keyOf('ab')]: 'D5' };
const STATES: Record<string, number> = { true: 1, on: 1, 1: 1, false: 0, off: 0, 0: 0 };

/** The outputs as the protocol describes them. */
class Outputs {
  readonly levels: Record<string, number> = { D4: 0, D5: 0 };
  readonly revisions: Record<string, number> = { D4: 0, D5: 0 };

  /** False if the protocol does not say: for a repeated name, or a RevNum that is a number but no plain 32-bit one. */
  take(bytes: string) {
    const outer = parseEnvelope(bytes);
    const text = outer?.flags === 0 || outer?.flags === 1 ? decodeUtf8(outer.payload) : undefined;
    const parsed = text === undefined ? undefined : parseObject(text);
    const event = parsed?.value.PortEvents?.length === 1 && parsed.value.PortEvents[0];
    const plain = typeof event?.RevNum !== 'number' || parsed!.numbers[0] === String(event.RevNum >>> 0);
    if (parsed?.ambiguous || !plain) return false;
    const [pin, level] = [PINS[event?.PortKey], STATES[String(event?.State).trim().toLowerCase()]];
    if (!pin || level === undefined) return true;
    const revision = typeof event.RevNum === 'number' ? event.RevNum : 0;
    if (revision && this.revisions[pin] && ((revision - this.revisions[pin]) | 0) <= 0) return true;
    this.revisions[pin] = revision || this.revisions[pin];
    this.levels[pin] = level;
    return true;
  }
}

scenario('mutated commands move a pin exactly when they should', async (t, { broker, peer, level, exact, settle }) => {
  const [random, tally, outputs] = [new Random(7), new Tally(), new Outputs()];
  await peer.setThings([output('a', 'D4'), output('ab', 'D5')]);
  for (let round = 0; round < (exact ? 2500 : 200); round++) {
    const name = random.pick(['a', 'ab']);
    const pin = PINS[keyOf(name)];
    const revision = random.pick([0, 0, (outputs.revisions[pin] + random.pick([1, 1, 1, 0, -1, 2 ** 30])) >>> 0]);
    const event = { ...portEvent(name, outputs.levels[pin] ? 'False' : 'True', revision), Timestamp: random.pick([0, 1767225600000]) };
    let bytes = envelope({ PortEvents: [event], SeqNo: random.pick([0, round]) });
    // Half of the mutations go to the end, where the values are.
    const from = random.pick([0, bytes.indexOf('State') - 9]);
    if (round % 8) bytes = bytes.slice(0, from) + mutate(random, bytes.slice(from), [...INSERTIONS, ...'0123456789-.e b']);

    const before = JSON.stringify(outputs.levels);
    if (!outputs.take(bytes)) continue;
    const packet = broker.encodePublish(`${TO_NODE}porteventmsg`, Buffer.from(bytes, 'latin1'), { qos: random.pick([0, 1, 1] as const) });
    const cut = random.chance(0.8) ? packet.length : random.integer(1, packet.length);
    for (const piece of [packet.subarray(0, cut), packet.subarray(cut)]) if (piece.length) broker.write(piece);
    await settle();
    const actual = { D4: level('D4'), D5: level('D5') };
    const same = JSON.stringify(actual) === JSON.stringify(outputs.levels);
    tally.add(bytes, same, before !== JSON.stringify(outputs.levels), actual);
    if (!same) break;
  }
  tally.assert(t);
  t.equal(broker.connections, 1, 'none of them cost the connection');
});
