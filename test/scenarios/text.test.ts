// Text in any script survives both ways, raw or escaped.
import { scenario } from '../support/scenario.ts';
import { keyOf, thing } from '../support/things.ts';

const TEXTS = [
  'Gewächshaus 5 €',
  'Θερμοκήπιο',
  '温室 🌱',
  'بيت زجاجي',
  'a"b\\c/d\n\t\0\x7f',
  '\\u0041 `0041 ${x} $& \\\\"',
  '\u0122\u015c\u2028\u00a0\u00ff',
  '],"Data":[{',
];

const escaped = (json: string) => json.replace(/[^\0-\x7e]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const raw = (json: string) => json;

/** How a sender writes the payload, and how it writes the envelope around that. */
const FORMS = { raw: [raw, raw], 'escaped in the payload': [escaped, raw], 'escaped in the envelope': [raw, escaped] };

for (const [form, [inner, outer]] of Object.entries(FORMS)) {
  const wrap = (payload: object, SyncId: number) =>
    outer(JSON.stringify({ Flags: SyncId ? 1 : 0, SyncId, Payload: inner(JSON.stringify(payload)) }));

  scenario(`names, settings and keys of fields come back, ${form}`, async (t, { peer, powerCycle }) => {
    const things = TEXTS.map((text, index) => thing(`t${index}`, { [text]: text }, [], { Name: text, Extra: { [text]: [text] } }));
    const texts = (list: any[]) => list.map(({ Name, Config, Extra }) => ({ Name, Config, Extra }));
    peer.raw('thingsset', wrap({ Operation: 2, Status: true, Data: things }, 1));
    t.deepEqual((await peer.answerTo(1)).body.Message, '');
    await powerCycle();
    t.deepEqual(texts(await peer.getThings()), texts(things));
  });

  scenario(`states come back in events and answers, ${form}`, async (t, { peer }) => {
    await peer.setThings([thing('note')]);
    await peer.activate('note');
    for (const State of TEXTS) {
      peer.raw('porteventmsg', wrap({ PortEvents: [{ PortKey: keyOf('note'), State }] }, 0));
      t.equal((await peer.state('note')).State, State);
    }
    t.deepEqual(await peer.reported('note', TEXTS.length), TEXTS);
  });

  scenario(`a character may be cut anywhere, ${form}`, async (t, { broker, peer }) => {
    await peer.setThings([thing('note')]);
    broker.faults.pieceBytes = 1;
    peer.raw('porteventmsg', wrap({ PortEvents: [{ PortKey: keyOf('note'), State: 'é€🌱\\"' }] }, 0));
    t.equal((await peer.state('note')).State, 'é€🌱\\"');
  });
}

const NAME = TEXTS.join(' ').replace('\0', '');
scenario(
  "the node's own name may be in any script",
  async (t, { peer }) => {
    t.equal((await peer.request('nodeinforeq', {})).body.Name, NAME);
  },
  { settings: { name: NAME } },
);

scenario("a refusal quotes the sender's text, and the console gets none of its control characters", async (t, { peer, log }) => {
  const driver = 'Lüfter\n\x1b[2J';
  t.ok((await peer.trySetThings([thing('fan', { driver })])).Message.includes(driver));
  t.deepEqual(
    log.slice(2).map((line) => /^refused: [ -~]+$/.test(line)),
    [true],
  );
});
