import type { Command } from 'commander';
import { describeHealth } from '../../cloud/health.ts';
import { listPorts } from '../../cloud/ports.ts';
import { readSnapshot } from '../../cloud/snapshot.ts';
import { formatState, parseState } from '../../cloud/values.ts';
import type { RemoteNode } from '../../cloud/index.ts';
import { timeoutOption } from '../options.ts';
import { note, print, printJson, table } from '../output/text.ts';
import { type CloudOptions, withNode } from '../with-node.ts';

async function showStatus(node: RemoteNode, options: CloudOptions): Promise<void> {
  const { info, things, states, notes } = await readSnapshot(node);
  const ports = listPorts(node.key, things).map((entry) => {
    const reported = states?.find((state) => state.PortKey === entry.port.PortKey);
    return { ...entry, state: reported?.State ?? entry.port.State, active: reported?.IsDeployed ?? null };
  });
  notes.forEach(note);
  if (options.json) {
    return printJson({
      nodeKey: node.key,
      name: info.Name,
      online: true,
      health: info.TransientInfo,
      ports: ports.map(({ label, port, thing, settings, state, active }) => ({
        port: label,
        portKey: port.PortKey,
        name: thing.Name,
        value: parseState(port.Type, state) ?? null,
        state,
        active,
        settings: Object.fromEntries(settings),
      })),
    });
  }
  print(`${info.Name} (${node.key}) is online`);
  for (const line of table(describeHealth(info.TransientInfo))) print(`  ${line}`);
  print();
  if (ports.length === 0) return print('No Things yet. `thinglet apply` sends those of the device file.');
  const rows = ports.map(({ label, port, thing, settings, state, active }) => [
    label,
    formatState(port.Type, state) || '-',
    active === null ? '?' : active ? 'yes' : 'no',
    settings.get('driver') ?? '-',
    settings.get('pin') ?? '-',
    thing.Name,
  ]);
  table([['PORT', 'VALUE', 'ACTIVE', 'DRIVER', 'PIN', 'NAME'], ...rows]).forEach((line) => print(line));
}

export function register(program: Command): void {
  program
    .command('status')
    .description("show a node's health, Things and values")
    .argument('<file>', 'device file')
    .option('--json', 'print JSON')
    .addOption(timeoutOption())
    .action((file: string, options: CloudOptions) => withNode(file, options, (node) => showStatus(node, options)));
}
