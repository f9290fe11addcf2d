import { connect } from 'node:net';
import mqtt from 'mqtt';
import { generate } from 'mqtt-packet';
import { once } from 'node:events';
import test from 'tape';
import { brokerFor, until } from '../cloud/harness.ts';

test('a retained message is not lost when another follows it in the same read', async (t) => {
  const broker = await brokerFor(t);
  const reader = await mqtt.connectAsync(broker.url, { reconnectPeriod: 0 });
  t.teardown(() => reader.endAsync(true));
  const topics: string[] = [];
  reader.on('message', (topic) => topics.push(topic));
  await reader.subscribeAsync('a/#');

  const writer = connect(broker.port, '127.0.0.1').on('error', () => {});
  writer.write(generate({ cmd: 'connect', clientId: 'writer' }));
  await once(writer, 'data');
  const publish = (topic: string, retain = false) => generate({ cmd: 'publish', topic, payload: 'x', qos: 0, dup: false, retain });
  writer.resume().write(Buffer.concat([publish('a/retained', true), publish('a/plain')]));
  await until(() => topics.includes('a/plain'));
  writer.write(publish('a/last'));
  await until(() => topics.includes('a/last'));
  t.deepEqual(topics, ['a/retained', 'a/plain', 'a/last']);
});
