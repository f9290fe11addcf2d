// Refused input must leave no block behind. If an argument of a closure throws, Espruino never frees the closure's scope.
import { envelope } from '../support/peer.ts';
import { scenario } from '../support/scenario.ts';

const NOT_UTF8 = '{"a":"\xff"}';

const MESSAGES = [
  ['tr50', NOT_UTF8],
  ['tr50', '{"a":[01]}'],
  ['thingsset', envelope(NOT_UTF8, 1, 5)],
  ['thingsset', envelope('{"Data":[01]}', 1, 5)],
  ['thingsset', envelope('{"Data":[{"ThingKey":"other"}]}', 1, 5)],
  ['activeportkeysmsg', envelope('{"ActivePortKeys":[01,"other"]}')],
  ['activeportkeysmsg', envelope('{"ActivePortKeys":["other"]}')],
  ['porteventmsg', envelope('{ "PortEvents": [{ "PortKey": "other" }] }')],
  ['pingreq', envelope('{"Data":"\\x"}', 1, 5)],
];

scenario('refusals retain nothing', async (t, { peer, sim, settle }) => {
  for (const [name, bytes] of MESSAGES) {
    const blocks: number[] = [];
    for (let round = 0; round < 4; round++) {
      peer.raw(name, Buffer.from(bytes, 'latin1'));
      await settle();
      blocks.push((await sim.stats()).blocks!);
    }
    t.ok(blocks[3] <= blocks[0] + 2, `${name} ${bytes}: ${blocks}`);
  }
}, { only: 'espruino' });
