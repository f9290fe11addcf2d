import { type IncomingHttpHeaders, request } from 'node:http';
import test, { type Test } from 'tape';
import { MAX_BODY_BYTES } from '../../host/dashboard/guard.ts';
import { MAX_PAGES, startDashboard } from '../../host/dashboard/index.ts';
import { OtherNode, thing } from '../cloud/fake-node.ts';
import { deviceFile, start, until, world } from '../cloud/harness.ts';

const JSON_TYPE = { 'Content-Type': 'application/json' };
const SWITCH_ON = JSON.stringify({ portKey: 'user-7-lamp-0', value: 'on' });

function ask(url: string, path: string, headers: object = {}, body?: string) {
  return new Promise<{ status: number; headers: IncomingHttpHeaders; text: string }>((resolve, reject) => {
    const options = { path, method: body === undefined ? 'GET' : 'POST', headers: { ...headers }, agent: false };
    request(url, options, async (response) => {
      const text = response.headers['content-type'] === 'text/event-stream' ? '' : Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.on('error', () => {}).statusCode!, headers: response.headers, text });
    })
      .on('error', reject)
      .end(body);
  });
}

async function serve(t: Test) {
  const { controller, node, fake } = await world(t, new OtherNode([thing('lamp')]));
  const dashboard = await startDashboard({ controller, node, name: 'Test', pins: ['D1'], port: 0 });
  t.teardown(() => dashboard.stop());
  await ask(dashboard.url, '/api/refresh', JSON_TYPE, '{}');
  return { url: dashboard.url, fake };
}

test('only its own page can use the dashboard', async (t) => {
  const { url, fake } = await serve(t);
  const { origin, port } = new URL(url);
  const foreign = [
    { Host: `other.example:${port}` },
    { Host: `127.0.0.1.other.example:${port}`, Origin: `http://127.0.0.1.other.example:${port}` },
    { Origin: 'http://other.example' },
    { Origin: 'null' },
    { Origin: 'http://127.0.0.1:1' },
    { 'Sec-Fetch-Site': 'same-site' },
  ];
  for (const headers of foreign) {
    const answers = [await ask(url, '/api/set', { ...JSON_TYPE, ...headers }, SWITCH_ON), await ask(url, '/api/events', headers)];
    t.deepEqual(
      answers.map(({ status }) => status),
      [403, 403],
      JSON.stringify(headers),
    );
  }
  t.equal((await ask(url, '/', foreign[0])).status, 403);
  t.equal((await ask(url, '/api/set', { 'Content-Type': 'text/plain' }, SWITCH_ON)).status, 415);
  t.equal((await ask(url, '/api/set')).status, 405);
  t.equal(fake.named('porteventmsg').length, 0, 'none of that reached the node');

  t.equal((await ask(url, '/api/set', { ...JSON_TYPE, Origin: origin }, SWITCH_ON)).status, 200);
  t.equal(fake.things[0].Ports[0].State, true);
  const page = await ask(url, '/', { Host: `localhost:${port}`, 'Sec-Fetch-Site': 'cross-site' });
  t.equal(page.status, 200, 'a link from elsewhere may open the page');
  t.match(String(page.headers['content-security-policy']), /default-src 'none'.*frame-ancestors 'none'/);
});

test('bad requests are refused by name, and the next good one works', async (t) => {
  const { url } = await serve(t);
  const post = async (path: string, body: string, headers = {}) => {
    const { status, text } = await ask(url, path, { ...JSON_TYPE, ...headers }, body);
    return `${status} ${JSON.parse(text)?.error}`;
  };
  t.match(await post('/api/set', '{'), /^400 .*JSON object/);
  t.match(await post('/api/set', '{"portKey":"user-8-lamp-0","value":"on"}'), /^400 portKey/);
  t.match(await post('/api/set', '{"portKey":"user-7-lamp-0","value":"maybe"}'), /^409 lamp takes on or off/);
  t.match(await post('/api/save', '{"thing":[],"activate":true}'), /^400 thing/);
  t.match(await post('/api/power', '{"up":false}'), /^404 .*not simulated/);
  t.match(await post('/api/constructor', '{}'), /^404/);
  t.equal((await ask(url, '/../index.ts')).status, 404);
  t.match(await post('/api/set', '', { 'Content-Length': MAX_BODY_BYTES + 1 }), /^413/);
  t.match(await post('/api/set', SWITCH_ON.padEnd(MAX_BODY_BYTES + 1), { 'Transfer-Encoding': 'chunked' }), /^413/);
  t.match(await post('/api/set', SWITCH_ON.padEnd(MAX_BODY_BYTES)), /^200/);
});

test('open pages are limited', async (t) => {
  const { url } = await serve(t);
  const statuses = [];
  for (let page = 0; page <= MAX_PAGES; page++) statuses.push((await ask(url, '/api/events')).status);
  t.deepEqual(statuses, [...Array(MAX_PAGES).fill(200), 503]);
});

test('toggles at the same moment all count, and keys of ports yet to come are kept', async (t) => {
  const uids = ['a', 'b', 'c'];
  const { controller, node, fake } = await world(t, new OtherNode(uids.map((uid) => thing(uid))));
  await node.setActive(['user-7-later-0']);
  const dashboard = await startDashboard({ controller, node, name: 'Test', pins: [], port: 0 });
  t.teardown(() => dashboard.stop());
  await ask(dashboard.url, '/api/refresh', JSON_TYPE, '{}');
  await Promise.all(
    uids.map((uid) => ask(dashboard.url, '/api/activate', JSON_TYPE, JSON.stringify({ portKeys: [`user-7-${uid}-0`], active: true }))),
  );
  await until(() => fake.named('activeportkeysmsg').length === 4);
  t.deepEqual(fake.active.sort(), ['user-7-a-0', 'user-7-b-0', 'user-7-c-0', 'user-7-later-0']);
});

test("the dashboard command serves the file's node", async (t) => {
  const { broker, fake } = await world(t, new OtherNode([thing('lamp')]));
  const command = start(t, 'dashboard', deviceFile(t, broker.url), '--port', '0');
  await until(() => command.output.stdout.includes('Ctrl-C'));
  const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(command.output.stdout)!;
  await ask(url, '/api/refresh', JSON_TYPE, '{}');
  await ask(url, '/api/set', JSON_TYPE, SWITCH_ON);
  t.equal(fake.things[0].Ports[0].State, true);
  command.child.kill('SIGINT');
  t.equal((await command.done).code, 0);
});
