import type { Command } from 'commander';
import { interrupted } from '../interrupt.ts';
import { portOption } from '../options.ts';
import { print } from '../output/text.ts';

export function register(program: Command): void {
  program
    .command('broker')
    .description('run an MQTT broker for simulated boards, open to this computer only')
    .addOption(portOption('the port to listen on; 0 takes a free one').default(1883))
    .action(async ({ port }: { port: number }) => {
      const { startBroker } = await import('../../demo/broker.ts');
      const broker = await startBroker({ port });
      const stopped = interrupted();
      broker.aedes.on('client', (client) => print(`connected: ${client.id}`));
      broker.aedes.on('clientDisconnect', (client) => print(`disconnected: ${client.id}`));
      print(`Broker at ${broker.url}, for this computer only. It takes any login. Ctrl-C stops it.`);
      await stopped;
      await broker.stop();
    });
}
