// mqtts:// against a real TLS server, whose certificate nobody has signed.
import { spawnSync } from 'node:child_process';
import test from 'tape';
import { BOARDS } from '../../hal/boards/index.ts';
import { startSimulator } from '../../host/sim/index.ts';
import { FakeBroker } from '../support/broker.ts';
import { listen } from '../support/loopback.ts';
import { Peer } from '../support/peer.ts';
import { buildInput } from '../support/rig.ts';
import { ESPRUINO } from '../support/scenario.ts';
import { fullSizeThings } from '../support/things.ts';
import { realTime } from '../support/time.ts';

const made = spawnSync('openssl', 'req -x509 -newkey rsa:2048 -nodes -subj /CN=elsewhere.test -keyout - -out -'.split(' '), {
  encoding: 'utf8',
});
const pem = made.status === 0 ? made.stdout : undefined;

for (const [engine, espruino] of [
  ['node', false],
  ['espruino', ESPRUINO],
] as const) {
  test(`the node works over TLS, and checks no certificate [${engine}]`, async (t) => {
    if (espruino === undefined || !pem) return t.pass(pem ? 'ESPRUINO is not set' : 'openssl is not installed', { skip: true });
    const broker = new FakeBroker(Date.now);
    const peer = new Peer(broker, realTime);
    // Espruino for Linux has no elliptic curves.
    const listener = await listen(broker, {
      key: pem,
      cert: pem,
      maxVersion: 'TLSv1.2',
      ciphers: 'AES128-GCM-SHA256:AES128-SHA256:AES128-SHA',
    });
    t.teardown(() => listener.close());
    const sim = await startSimulator(buildInput(BOARDS.sim, { tls: true, port: listener.port }), { espruino, powered: false });
    t.teardown(() => sim.stop());
    sim.setNetwork(false);
    await sim.powerOn();
    // A TLS connection lives in the heap, and needs more than the smallest one has. The 64-bit interpreter's heap grows.
    const { total, blocksize } = (await sim.evaluate('process.memory()')) as any;
    if (total < 4000 && blocksize < 20) return t.pass('this heap is too small for TLS', { skip: true });

    sim.setNetwork(true);
    await realTime.until('the connection', () => broker.subscribed);
    await peer.setThings(fullSizeThings(4));
    t.deepEqual(await peer.getThings(), fullSizeThings(4));
    broker.drop();
    await realTime.until('the second connection', () => broker.subscribed);
    t.equal((await peer.health()).reconnects, '1');
  });
}
