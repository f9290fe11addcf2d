import test from 'tape';
import { Tr50Error } from '../../host/cloud/index.ts';
import { FakeNode } from './fake-node.ts';
import { failure, world } from './harness.ts';

const HOUR = 3600000;
const START = Date.parse('2026-01-01T00:00:00Z');
const query = { thingKey: 'soil', key: '0', calc: 'avg', series: 'hour' } as const;

function answering(fake: FakeNode, reply: (request: any) => object): void {
  fake.handlers.tr50 = ({ name, payload }) => void fake.raw(name, JSON.stringify(reply(payload)));
}

/** `count` hourly buckets with every seventh missing, given 200 at a time. */
function recording(fake: FakeNode, count: number) {
  const all = Array.from({ length: count }, (_, value) => ({ value, ts: new Date(START + value * HOUR).toISOString() })).filter(
    ({ value }) => value % 7,
  );
  answering(fake, ({ 1: { params } }) => {
    const window = all.filter(({ ts }) => ts >= (params.start ?? '') && ts <= (params.end ?? '9'));
    return { 1: { success: true, params: { values: window.slice(0, 200), ...(window.length >= 200 && { truncated: true }) } } };
  });
  return all;
}

test('a truncated answer is followed to the end of the window', async (t) => {
  const { node, fake } = await world(t, new FakeNode());
  const all = recording(fake, 600);
  t.deepEqual(await node.tr50.aggregate({ ...query, last: '600h' }), all);
  t.deepEqual(
    fake.named('tr50').map(({ payload }) => payload[1].params.last),
    ['600h', undefined, undefined],
  );
  t.deepEqual(await node.tr50.aggregate({ ...query, start: all[0].ts, end: all[299].ts }), all.slice(0, 300));
  t.deepEqual(
    await node.tr50.aggregate({ ...query, start: all[0].ts, end: all[199].ts }),
    all.slice(0, 200),
    'a window of exactly the limit',
  );
});

test('a node that repeats one truncated page is not asked for ever', async (t) => {
  const { node, fake } = await world(t, new FakeNode());
  const values = [{ value: 1, ts: '2026-01-01T00:00:00Z' }];
  answering(fake, () => ({ 1: { success: true, params: { values: [...values, { value: 'x', ts: 'never' }, null], truncated: true } } }));
  t.deepEqual(await node.tr50.aggregate({ ...query, last: '1h' }), values);
  t.equal(fake.named('tr50').length, 2);
});

test('failures keep their codes, one by one or at the root', async (t) => {
  const { node, fake } = await world(t, new FakeNode());
  const missing = { success: false, errorCodes: [-90008], errorMessages: ['no such key'] };
  const command = { command: 'property.current', params: { key: 'a' } };
  answering(fake, () => ({ 2: missing, 1: { success: true, params: { value: 5, ts: 'then' } } }));
  t.deepEqual(await node.tr50.batch([command, command]), [{ success: true, params: { value: 5, ts: 'then' } }, missing]);
  t.deepEqual(await node.tr50.current({ thingKey: 'soil', key: '0' }), { value: 5, ts: 'then' });
  answering(fake, () => missing);
  const error = await failure(node.tr50.publish({ thingKey: 'soil', key: '0', value: 1 }));
  t.ok(error instanceof Tr50Error);
  t.deepEqual([error.code, error.errorCodes], ['refused', [-90008]]);
  t.match(error.message, /property.publish: no such key/);
  t.match((await failure(node.tr50.batch(Array(30).fill(command)))).message, /may have 1024 bytes/);
});
