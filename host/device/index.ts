import { UserError } from '../user-error.ts';
import { appDriverNames } from './app-drivers.ts';
import { checkCounts, checkSizes } from './capacity.ts';
import type { Device, LoadOptions } from './device.ts';
import { parseSource } from './document.ts';
import { checkIdentifiers, checkInterlocks } from './groups.ts';
import { readNode } from './node.ts';
import { checkPins } from './pins.ts';
import { activeKeys, toThing } from './plegma.ts';
import { formatProblem, type Problem, Report } from './problems.ts';
import { Section } from './section.ts';
import { readSource } from './source.ts';
import { readThings } from './things.ts';

export type { ControllerLogin, Device, LoadOptions } from './device.ts';
export type { Problem } from './problems.ts';

export interface DeviceCheck {
  /** Absent when any of the problems is an error. */
  device?: Device;
  problems: Problem[];
}

/** Reads a device file, in YAML or JSON. Throws a `UserError` that lists every mistake in it. */
export function loadDevice(file: string, options: LoadOptions = {}): Device {
  const { device, problems } = checkDevice(file, options);
  if (!device) throw new UserError(problems.map((problem) => formatProblem(file, problem)).join('\n'));
  return device;
}

/** As `loadDevice`, but returns the mistakes. */
export function checkDevice(file: string, options: LoadOptions = {}): DeviceCheck {
  const report = new Report();
  const top = openFile(file, options, report);
  const device = top && readDevice(top, file, options);
  const problems = report.problems();
  if (!device || report.hasErrors()) return { problems };
  return { device: { ...device, warnings: problems.map((problem) => formatProblem(file, problem)) }, problems };
}

function openFile(file: string, options: LoadOptions, report: Report): Section | undefined {
  const source = readSource(file, report);
  if (source === undefined) return undefined;
  const value = parseSource(source, options.env ?? process.env, report);
  const start = { line: 1, column: 1 };
  if (value.kind === 'mapping') return new Section('the file', start, value.entries, report);
  if (value.kind !== 'broken') {
    const message = value.kind === 'empty' ? 'the file is empty' : 'the file does not hold settings of the form "name: value"';
    report.error(start, message, 'Start from the file that "thinglet init" writes.');
  }
  return undefined;
}

function readDevice(top: Section, file: string, { side }: LoadOptions): Omit<Device, 'warnings'> | undefined {
  const { report } = top;
  const { board, ...node } = readNode(top, file, side);
  const { nodeKey } = node.settings;
  let app: { drivers: string[] | undefined } | undefined;
  const appDrivers = (): string[] | undefined => {
    if (!top.entries.has('app')) return [];
    app ??= { drivers: node.app ? appDriverNames(node.app) : undefined };
    return app.drivers;
  };

  const section = top.child('things');
  const plans = section ? readThings(section, appDrivers) : [];
  const ports = plans.flatMap((plan) => plan.ports);
  const things = plans.map((plan) => toThing(nodeKey, plan));
  checkInterlocks(ports, report);
  checkIdentifiers(plans, report);
  if (!board) return undefined;
  checkPins(ports, board, report);
  checkCounts(plans, board, report);
  checkSizes(plans, things, board, report);
  return { file, board, ...node, things, activePortKeys: plans.flatMap((plan) => activeKeys(nodeKey, plan)) };
}
