// Simulated nodes against a real Mosquitto on loopback. docs/fleets.md describes the method.
import { availableParallelism } from 'node:os';
import { Command, InvalidArgumentError } from 'commander';
import { hasMosquitto } from '../test/mosquitto/server.ts';
import { type FleetResult, runFleet } from './fleet/run.ts';

const MAX_NODES = 2000;
const MAX_DOWN_SECONDS = 120;

function wholeNumber(text: string, maximum: number): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > maximum) throw new InvalidArgumentError(`Use a whole number from 1 to ${maximum}.`);
  return Number(text);
}

const fleetSizes = (text: string): number[] => text.split(',').map((size) => wholeNumber(size, MAX_NODES));

const program = new Command('npm run bench:fleet --')
  .option('--nodes <counts>', 'fleet sizes, with commas between', fleetSizes, [100, 1000])
  .option('--down <seconds>', 'how long the broker stays away', (text) => wholeNumber(text, MAX_DOWN_SECONDS), 5)
  .option('--crash', 'kill the broker rather than stop it', false)
  .option('--json', 'print the results as one line of JSON')
  .parse();
const options = program.opts<{ nodes: number[]; down: number; crash: boolean; json?: boolean }>();
if (!hasMosquitto) program.error('This benchmark needs mosquitto and mosquitto_passwd. On Debian: apt install mosquitto');

const results: FleetResult[] = [];
for (const nodes of options.nodes) {
  console.error(`Running ${nodes} nodes...`);
  results.push(await runFleet({ nodes, downSeconds: options.down, crash: options.crash }));
}

const ROWS: [string, (result: FleetResult) => string | number][] = [
  ['Nodes', (result) => result.nodes],
  ['Power on until all are online', (result) => `${result.connectSeconds} s`],
  ['Configuring all', (result) => `${result.configureSeconds} s`],
  ['Broker back until half have reconnected', (result) => `${result.halfBackSeconds} s`],
  ['Broker back until all have reconnected', (result) => `${result.allBackSeconds} s`],
  ['Events raised', (result) => result.events],
  ['Lost, with a persistent session', (result) => result.lost],
  ['Repeated', (result) => result.repeated],
  ['Out of order', (result) => result.outOfOrder],
  ['Missed by the library, with session', (result) => result.missedWithSession],
  ['Missed by the library, without', (result) => result.missedWithoutSession],
  ['Memory of the process', (result) => `${result.megabytes} MB`],
  [`Load before, after (${availableParallelism()} cores)`, (result) => result.load.map((load) => load.toFixed(1)).join(', ')],
];

if (options.json) console.log(JSON.stringify(results));
else for (const [label, cell] of ROWS) console.log(label.padEnd(42) + results.map((result) => String(cell(result)).padStart(12)).join(''));

// A broker that was stopped in good order has no excuse. One that crashed loses what it had acknowledged but not saved.
if (!options.crash && results.some((result) => result.lost || result.outOfOrder || result.missedWithSession)) process.exitCode = 1;
