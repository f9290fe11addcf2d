import type { Command } from 'commander';
import { isCloudError } from '../../cloud/errors.ts';
import type { Controller, RemoteNode } from '../../cloud/index.ts';
import { type PortEvent, PortType, type Thing, thingUidOf } from '../../cloud/messages.ts';
import { listPorts, matchPorts, type PortEntry } from '../../cloud/ports.ts';
import { findPort } from '../../cloud/set-port.ts';
import { readSnapshot } from '../../cloud/snapshot.ts';
import { formatState, parseState } from '../../cloud/values.ts';
import { interrupted } from '../interrupt.ts';
import { timeoutOption, wholeNumber } from '../options.ts';
import { note, print, printJson } from '../output/text.ts';
import { type CloudOptions, withNode } from '../with-node.ts';

interface WatchOptions extends CloudOptions {
  count?: number;
  wait?: boolean;
}

function printEvent(node: RemoteNode, event: PortEvent, entry: PortEntry | undefined, json?: boolean): void {
  const port = entry?.label ?? thingUidOf(node.key, event.PortKey);
  const type = entry?.port.Type ?? PortType.String;
  const time = new Date(event.Timestamp || Date.now()).toISOString();
  if (!json) return print(`${time}  ${port}  ${formatState(type, event.State)}`);
  const value = parseState(type, event.State) ?? null;
  printJson({ time, port, portKey: event.PortKey, value, state: event.State, revNum: event.RevNum, timestamp: event.Timestamp });
}

async function watch(node: RemoteNode, controller: Controller, fileThings: Thing[], names: string[], options: WatchOptions): Promise<void> {
  // The file's Things name the events that come before the node has listed its own.
  let ports = listPorts(node.key, fileThings);
  const isWanted = (entry?: PortEntry): boolean => names.length === 0 || names.some((name) => matchPorts(ports, name).includes(entry!));
  let left = options.count ?? Infinity;
  let hasHeard = false;
  const counted = new Promise<void>((resolve) => {
    node.on('event', (event) => {
      hasHeard = true;
      const entry = ports.find(({ port }) => port.PortKey === event.PortKey);
      if (left === 0 || !isWanted(entry)) return;
      printEvent(node, event, entry, options.json);
      if (--left === 0) resolve();
    });
  });
  const ended = Promise.race([counted, interrupted()]);

  const introduce = async (): Promise<void> => {
    const { info, things, states } = await readSnapshot(node);
    if (things.length > 0) ports = listPorts(node.key, things);
    // A name may stand for all the ports of a Thing, so only one that matches nothing is a mistake.
    for (const name of names) if (matchPorts(ports, name).length === 0) findPort(ports, name);
    const silent = ports.filter(
      (entry) => isWanted(entry) && states?.some((state) => state.PortKey === entry.port.PortKey && !state.IsDeployed),
    );
    note(`Watching ${info.Name} (${node.key}). Ctrl-C stops.`);
    if (silent.length > 0) note(`Inactive, and so silent: ${silent.map((entry) => entry.label).join(', ')}`);
  };
  const introduced = introduce().catch((error: unknown) => {
    if (!isCloudError(error, 'offline', 'timeout') || !(options.wait || hasHeard)) throw error;
    if (!hasHeard) note(`Waiting for node ${node.key}. Ctrl-C stops.`);
  });
  await Promise.race([introduced, ended]);

  node.on('availability', (availability) => availability !== 'unknown' && note(`The node is ${availability}.`));
  node.on('malformed', ({ name }) => note(`The node sent a ${name} that cannot be read.`));
  controller.on('disconnect', (error) => note(`${error.message} Trying again.`));
  controller.on('reconnect', () => note('Connected to the broker again.'));
  await ended;
}

export function register(program: Command): void {
  program
    .command('watch')
    .description("print the events of a node's active ports as they come")
    .argument('<file>', 'device file')
    .argument('[ports...]', 'only these Things or ports')
    .option('--count <number>', 'stop after this many events', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--wait', 'wait for a node that is offline, instead of failing')
    .option('--json', 'print one JSON object a line')
    .addOption(timeoutOption())
    .action((file: string, names: string[], options: WatchOptions) =>
      withNode(file, options, (node, device, controller) => watch(node, controller, device.things, names, options)),
    );
}
