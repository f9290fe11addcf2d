// Through the whole firmware: a mutated port event moves a pin exactly when a plain reading with JSON.parse says so.
// The messages start in the compact form, or in one that the firmware has just learnt, since those take short paths.
import { spacedJson } from '../support/commands.ts';
import { Random } from '../support/random.ts';
import { envelope, portEvent, TO_NODE } from '../support/peer.ts';
import type { Rig } from '../support/rig.ts';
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
    const plain = typeof event?.RevNum !== 'number' || new RegExp(`"RevNum": ?${event.RevNum >>> 0}[,}]`).test(text!);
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

type Event = ReturnType<typeof portEvent>;

const FORMS: Record<string, (event: Event, count: number) => string> = {
  compact: (event, count) => envelope({ PortEvents: [event], SeqNo: count }),
  spaced: (event, count) => spacedJson({ SyncId: count, Flags: 0, Payload: spacedJson({ SeqNo: count, PortEvents: [event] }), PayloadSize: null }),
  'backwards, with a bare boolean': ({ PortKey, State, RevNum, Timestamp }, count) =>
    JSON.stringify({ Payload: JSON.stringify({ PortEvents: [{ Timestamp, RevNum, State: State === 'True', PortKey }] }), SyncId: count, Flags: 0 }),
  'with decoys': (event) => envelope({ Last: { State: 'True', RevNum: 5 }, PortEvents: [event], State: 'False' }),
};

async function playMutations({ broker, peer, level, settle }: Rig, form: (typeof FORMS)[string], rounds: number) {
  const [random, tally, outputs] = [new Random(7), new Tally(), new Outputs()];
  const nextCommand = (count: number) => {
    const name = random.pick(['a', 'ab']);
    const pin = PINS[keyOf(name)];
    const revision = random.pick([0, 0, (outputs.revisions[pin] + random.pick([1, 1, 1, 0, -1, 2 ** 30])) >>> 0]);
    const event = { ...portEvent(name, outputs.levels[pin] ? 'False' : 'True', revision), Timestamp: random.pick([0, 1767225600000]) };
    return form(event, random.pick([0, count]));
  };
  const encode = (bytes: string) => broker.encodePublish(`${TO_NODE}porteventmsg`, Buffer.from(bytes, 'latin1'), { qos: random.pick([0, 1, 1] as const) });
  await peer.setThings([output('a', 'D4'), output('ab', 'D5')]);
  for (let round = 1; round <= rounds; round++) {
    // The ping that ends each round makes the firmware forget the form, so a sound message with every gap goes first.
    const lesson = form({ ...portEvent('a', 'True', (outputs.revisions.D4 + 1) >>> 0), Timestamp: 1 }, round);
    outputs.take(lesson);
    let bytes = nextCommand(round);
    // Half of the mutations go near the values.
    const from = random.pick([0, bytes.indexOf('RevNum') - 25]);
    if (round % 8) bytes = bytes.slice(0, from) + mutate(random, bytes.slice(from), [...INSERTIONS, ...'0123456789-.e b']);

    const before = JSON.stringify(outputs.levels);
    const isDefined = outputs.take(bytes);
    const [first, second] = [encode(lesson), isDefined ? encode(bytes) : Buffer.alloc(0)];
    const cut = random.chance(0.7) ? first.length : random.integer(1, first.length + second.length);
    const stream = Buffer.concat([first, second]);
    for (const piece of [stream.subarray(0, cut), stream.subarray(cut)]) if (piece.length) broker.write(piece);
    await settle();
    const actual = { D4: level('D4'), D5: level('D5') };
    const same = JSON.stringify(actual) === JSON.stringify(outputs.levels);
    tally.add(bytes, same, before !== JSON.stringify(outputs.levels), actual);
    if (!same) break;
  }
  return tally;
}

for (const [name, form] of Object.entries(FORMS)) {
  scenario(`mutated commands move a pin exactly when they should: ${name}`, async (t, rig) => {
    (await playMutations(rig, form, rig.exact ? 1500 : 120)).assert(t);
    t.equal(rig.broker.connections, 1, 'none of them cost the connection');
  });
}
