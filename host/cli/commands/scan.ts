import type { Command } from 'commander';
import type { RemoteNode } from '../../cloud/index.ts';
import { thingUidOf } from '../../cloud/messages.ts';
import { timeoutOption } from '../options.ts';
import { print, printJson, table } from '../output/text.ts';
import { type CloudOptions, withNode } from '../with-node.ts';

async function showScan(node: RemoteNode, options: CloudOptions): Promise<void> {
  const scanned = await node.scan();
  const configured = new Set((await node.things()).map((thing) => thing.ThingKey));
  const things = scanned.map((thing) => ({
    thing: thingUidOf(node.key, thing.ThingKey),
    thingKey: thing.ThingKey,
    name: thing.Name,
    configured: configured.has(thing.ThingKey),
    settings: Object.fromEntries(thing.Config.map((entry) => [entry.Name, entry.Value])),
  }));
  if (options.json) return printJson(things);
  if (things.length === 0) return print('The node has no Things, and found none.');
  const rows = things.map(({ thing, name, configured, settings }) => [
    thing,
    configured ? 'configured' : 'found',
    name,
    Object.entries(settings)
      .map(([setting, value]) => `${setting}: ${value}`)
      .join(', '),
  ]);
  table([['THING', 'STATE', 'NAME', 'SETTINGS'], ...rows]).forEach((line) => print(line));
  if (things.every((thing) => thing.configured)) return;
  print();
  print('To use a Thing that was found, add its settings under `things` in the device file and run `thinglet apply`.');
}

export function register(program: Command): void {
  program
    .command('scan')
    .description('list the Things that a node has, and those that it can find')
    .argument('<file>', 'device file')
    .option('--json', 'print JSON')
    .addOption(timeoutOption())
    .action((file: string, options: CloudOptions) => withNode(file, options, (node) => showScan(node, options)));
}
