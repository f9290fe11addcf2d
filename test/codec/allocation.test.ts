// The envelope parser's zero allocation, on real Espruino with a heap of fixed size.
import test from 'tape';
import { envelope } from '../support/peer.ts';
import { ESPRUINO } from '../support/scenario.ts';
import { startProgram } from './program.ts';

/** The most that a call may need. Nearly all of it is the interpreter's own frames. */
const FEW_BLOCKS = 120;
const SOCKET_BYTES = 536;

/** An envelope of `bytes`, with every kind of escape in its payload. */
function envelopeOf(bytes: number) {
  const item = { Name: 'a\\b\n\u0001' };
  const withText = (Text: string) => envelope({ Data: Array(Math.floor(bytes / 60)).fill(item), Text }, 1, 34);
  return withText('x'.repeat(bytes - withText('').length));
}

const FILES = { small: envelopeOf(100), large: envelopeOf(8192) };
const payloadLength = (text: string) => JSON.stringify(JSON.parse(text).Payload).length - 2;

// Running out of memory ends a job, so each trial is a timer of its own. Each element of the ballast takes one block.
const TRIAL = `global.TRIAL=function(text,size,free){
  var ballast=[],count=0;
  for(count=process.memory().free-free;count>0;count--)ballast.push(0);
  global.RESULT=MEASURE(text,size)
};0`;

test('the same few blocks suffice for 100 bytes and for 8 kB, and none is retained', async (t) => {
  if (!ESPRUINO) return t.pass('ESPRUINO is not set', { skip: true });
  const { sim } = await startProgram(t, ESPRUINO, 'envelope', { files: FILES });
  const read = (file: string) => `require("Storage").read("${file}")`;

  await sim.evaluate(`global.REPEAT=function(text,count){for(var whole=0;count--;)whole+=!!MEASURE(text,${SOCKET_BYTES});return whole};REPEAT(${read('small')},1)`);
  const before = (await sim.stats()).blocks;
  t.equal(await sim.evaluate(`REPEAT('{"SyncId":34,"Payload":"{}"}',9990)+REPEAT(${read('large')},10)`), 10_000, '10,000 envelopes are read');
  t.equal((await sim.stats()).blocks, before, 'and no block is retained');

  if ((await sim.evaluate('process.memory().blocksize')) as number > 16) return t.pass('this Espruino has a heap that grows', { skip: true });
  await sim.evaluate(TRIAL);
  const fits = async (file: keyof typeof FILES, size: number, free: number) => {
    await sim.evaluate(`global.RESULT=0;E.getErrorFlags();setTimeout(TRIAL,0,${read(file)},${size},${free})`);
    while ((await sim.stats()).timers);
    const [result, flags] = (await sim.evaluate('[RESULT,E.getErrorFlags()]')) as [number, string[]];
    return result === payloadLength(FILES[file]) && !flags.includes('MEMORY');
  };
  const least = async (file: keyof typeof FILES, size: number) => {
    let [low, high] = [8, 400];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (await fits(file, size, middle)) high = middle;
      else low = middle;
    }
    return high;
  };
  const small = await least('small', SOCKET_BYTES);
  t.ok(small > 9 && small <= FEW_BLOCKS, `100 bytes need ${small} free blocks, and fail with one less`);
  for (const size of [8192, SOCKET_BYTES]) t.equal(await least('large', size), small, `so do 8 kB in fragments of ${size} bytes`);
});
