// Thinglet against the stock way, on real Espruino. docs/performance.md describes the method.
import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { STYLES } from '../test/support/commands.ts';
import { stock, thinglet } from './contenders.ts';
import { measureMemory, mostThings } from './memory.ts';
import { measurePower } from './power.ts';
import { countsInstructions } from './probe.ts';
import { measureSizes } from './sizes.ts';
import { measureBurst, measureCommand, measureEdge, measureThingsSet } from './speed.ts';
import type { Spread } from './statistics.ts';

const program = new Command('npm run bench --').option('--json', 'end with the results as one line of JSON').parse();
const { ESPRUINO: espruino = '', ESPRUINO_MQTT: modulePath = '', ESPRUINO_1600: smallHeap } = process.env;
if (!espruino) program.error('Set ESPRUINO to the command that starts Espruino for Linux.');
if (!existsSync(modulePath)) program.error('Set ESPRUINO_MQTT to the path of the official MQTT module (modules/MQTT.js in EspruinoDocs).');

const rival = stock(modulePath);
const unit = countsInstructions(espruino) ? 'instructions' : 'microseconds';
const results: Record<string, unknown> = { unit };

function record(name: string, title: string, value: unknown, text = JSON.stringify(value)): void {
  results[name] = value;
  console.log(`${title.padEnd(52)} ${text}`);
}

function compare(name: string, title: string, cost: Spread | number, against: Spread | number): void {
  const middle = (figure: Spread | number): number => (typeof figure === 'number' ? figure : figure.median);
  const show = (figure: Spread | number): string => (typeof figure === 'number' ? `${figure}` : `${figure.median} (${figure.low} to ${figure.high})`);
  const ratio = middle(cost) / middle(against);
  record(name, title, Number(ratio.toFixed(3)), `${ratio.toFixed(2)}   ${show(cost)} against ${show(against)}`);
  results[`${name}Costs`] = [cost, against];
}

async function compareSpeed(): Promise<void> {
  console.log(`Costs are ${unit}: the median, and the 10th to 90th percentile.`);
  const command = await measureCommand(espruino, thinglet, 1, STYLES.compact);
  const stockCommand = await measureCommand(espruino, rival, 1, STYLES.compact);
  compare('commandToPin', 'Port event in to pin driven', command.toPin, stockCommand.toPin);
  compare('commandWhole', '  to the end of the work, with the PUBACK', command.whole, stockCommand.whole);
  const spaced = await measureCommand(espruino, thinglet, 1, STYLES.spaced);
  const stockSpaced = await measureCommand(espruino, rival, 1, STYLES.spaced);
  compare('commandSpaced', '  with white space and another key order', spaced.toPin, stockSpaced.toPin);
  compare('commandSpacedFirst', '  the first of those', spaced.first, stockSpaced.first);
  const accented = await measureCommand(espruino, thinglet, 1, STYLES.accented);
  compare('commandAccented', '  with text outside ASCII', accented.toPin, (await measureCommand(espruino, rival, 1, STYLES.accented)).toPin);
  compare('commandBurst', '  back to back, each to the end of its work', await measureBurst(espruino, thinglet), await measureBurst(espruino, rival));
  const edge = await measureEdge(espruino, thinglet, 1);
  const stockEdge = await measureEdge(espruino, rival, 1);
  compare('edgeToPublish', 'Pin edge to PUBLISH written', edge.toPublish, stockEdge.toPublish);
  compare('puback', '  reading its PUBACK', edge.puback, stockEdge.puback);

  const tokenised = stock(modulePath, true);
  compare('commandToPinTokenised', 'Event to pin, against a tokenised stock', command.toPin, (await measureCommand(espruino, tokenised, 1, STYLES.compact)).toPin);
  compare('edgeToPublishTokenised', 'Edge to PUBLISH, against a tokenised stock', edge.toPublish, (await measureEdge(espruino, tokenised, 1)).toPublish);

  compare('eventScaling', 'Event in, 32 Things against 1', (await measureCommand(espruino, thinglet, 32, STYLES.compact)).toPin, command.toPin);
  compare('edgeScaling', 'Event out, 32 Things against 1', (await measureEdge(espruino, thinglet, 32)).toPublish, edge.toPublish);
  const few = await measureThingsSet(espruino, thinglet, 3);
  compare('thingsSetScaling', 'ThingsSet for each Thing, 30 against 3', await measureThingsSet(espruino, thinglet, 30), few);
  compare('thingsSetToStock', 'ThingsSet of 3, against stock', few, await measureThingsSet(espruino, rival, 3));
}

async function compareMemory(command: string): Promise<void> {
  const most = await mostThings(command, rival, [2, 3, 4, 5, 6, 7, 8]);
  record('blocks', 'Blocks, idle and for each Thing', await measureMemory(command, thinglet, 16));
  record('stockBlocks', '  stock', await measureMemory(command, rival, 2));
  record('mostThings', 'Things in one ThingsSet with 1,600 blocks', await mostThings(command, thinglet, [8, 16]));
  record('stockMostThings', '  stock', most);
}

try {
  await compareSpeed();
} catch (error) {
  // The first figures still stand. A small heap, for one, cannot hold 32 Things.
  console.error(`Stopped comparing speed: ${(error as Error).message}`);
  process.exitCode = 1;
}
if (smallHeap) await compareMemory(smallHeap);
else console.log('Memory is not measured: set ESPRUINO_1600 to a 32-bit interpreter with 1,600 variables.');
record('storageBytes', 'Bytes in all Storage files', await measureSizes());
for (const [name, activity] of Object.entries(await measurePower())) record(name, `Activity: ${name}`, activity);
if (program.opts().json) console.log(JSON.stringify(results));
// A wait for a board that ran out of memory may still be pending.
process.exit();
