import test from 'tape';
import { progressBar } from '../../host/cli/output/progress.ts';
import { lineReader } from '../../host/flash/index.ts';

test('console lines come out the same however their bytes are split', (t) => {
  const bytes = Buffer.from('>\r\x1b[Jone\r\n>\b \btwo é€\r\n>\r\n\x13th\x11ree\x07\r\nunfinished');
  for (const size of [1, 2, 7, bytes.length]) {
    const lines: string[] = [];
    const read = lineReader((line) => lines.push(line));
    for (let start = 0; start < bytes.length; start += size) read(bytes.subarray(start, start + size));
    t.deepEqual(lines, ['one', 'two é€', 'three'], `pieces of ${size}`);
  }
  t.end();
});

test('a line without an end is not held for ever', (t) => {
  const lengths: number[] = [];
  const read = lineReader((line) => lengths.push(line.length));
  for (let count = 0; count < 40; count++) read(Buffer.alloc(1000, 'x'));
  t.deepEqual(lengths, [17000, 17000]);
  t.end();
});

test('the progress bar is redrawn on a terminal, and takes four lines in a log', (t) => {
  const draw = (isTTY: boolean, last: number) => {
    let text = '';
    const bar = progressBar({ isTTY, write: (piece: string) => (text += piece) });
    for (let done = 1; done <= last; done++) bar.update(done, 20);
    bar.end();
    return text;
  };
  t.deepEqual(draw(false, 20).match(/\d+%.*\n/g), [25, 50, 75, 100].map((share) => `${share}% of 20 bytes\n`));
  t.match(draw(true, 20), /^(\r[^\r\n]+){19}\r\[#{30}\] 100% of 20 bytes\n$/);
  t.match(draw(true, 10), /\[#{15}-{15}\] {2}50% of 20 bytes\n$/, 'a bar that is cut short ends its line');
  t.end();
});
