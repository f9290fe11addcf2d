import test from 'tape';
import { applyConfiguration } from '../../host/cloud/index.ts';
import { loadDevice } from '../../host/device/index.ts';
import { blankBoard } from './board.ts';
import { run } from './harness.ts';

const HOUR = 3600000;
const START = Date.parse('2026-01-01T00:00:00Z');
const HOURS = 230;

test('history shows more buckets than one answer holds, as a table, CSV and JSON', async (t) => {
  const { node, fileWith, simulator } = await blankBoard(t);
  const file = fileWith({ level: { type: 'decimal', calcAggregates: true, active: false }, plain: { type: 'decimal' } });
  simulator.setClock(START + (HOURS - 0.5) * HOUR);
  await applyConfiguration(node, loadDevice(file));
  const values = Array.from({ length: HOURS }, (_, hour) => hour / 2);
  for (const [hour, value] of values.entries()) {
    await node.tr50.publish({ thingKey: 'level', key: '0', value, ts: new Date(START + hour * HOUR).toISOString() });
  }
  const history = async (...options: string[]) => (await run(t, 'history', file, 'level', ...options)).stdout;

  t.deepEqual(
    JSON.parse(await history('--last', '10d', '--json')).values.map(({ value }: any) => value),
    values,
  );
  const csv = (await history('--start', '2026-01-01', '--series', 'day', '--calc', 'max', '--csv')).split('\n');
  t.deepEqual([csv[0], csv.length], ['time,port,max', 12]);
  t.match(csv[2], /^2026-01-02T00:00:00(\.000)?Z,level,23.5$/);
  t.deepEqual((await history('--start', '2026-01-01T01:00', '--end', '2026-01-01T03:30+01:00')).split('\n'), [
    'HOUR (UTC)        AVG  level',
    `2026-01-01 01:00  0.5  ${'█'.repeat(16)}`,
    `2026-01-01 02:00    1  ${'█'.repeat(32)}`,
    '',
  ]);
  const refused = await run(t, 'history', file, 'plain');
  t.equal(refused.code, 1);
  t.match(refused.stderr, /calcAggregates/);
});
