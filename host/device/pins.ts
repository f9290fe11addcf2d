import { type Board, PinCan } from '../../hal/boards/index.ts';
import { listOf, quote, type Report } from './problems.ts';
import { DRIVERS } from './thing-fields.ts';
import type { PortPlan } from './thing-plan.ts';

/** What each driver needs of its pin, and what to say of a pin that lacks it. */
const NEEDS: Record<string, [PinCan, string][]> = {
  'digital-in': [[PinCan.Input, 'is not a digital input'], [PinCan.Watch, 'cannot report changes']],
  'digital-out': [[PinCan.Output, 'is input only']],
  'analog-in': [[PinCan.Analog, 'is not an analog input']],
  'pwm-out': [[PinCan.Output, 'is input only'], [PinCan.Pwm, 'has no PWM']],
  counter: [[PinCan.Input, 'is not a digital input'], [PinCan.Watch, 'cannot report changes']],
};

const PULLS: Record<string, PinCan> = { up: PinCan.PullUp, down: PinCan.PullDown };

const driverOf = (port: PortPlan): string => port.settings.get('driver')?.value ?? '';
const isBuiltIn = (port: PortPlan): boolean => Object.hasOwn(DRIVERS, driverOf(port));
const needsOf = (port: PortPlan): [PinCan, string][] => (isBuiltIn(port) ? NEEDS[driverOf(port)] : []);
const bitsOf = (port: PortPlan): number => needsOf(port).reduce((bits, [bit]) => bits | bit, 0);
const pinOf = (port: PortPlan): string | undefined => port.settings.get('pin')?.value;
const interruptLine = (pin: string): string => pin.slice(1);

/** Checks every port's pin against the board, and against the other ports. */
export function checkPins(ports: PortPlan[], board: Board, report: Report): void {
  const users = new Map<string, PortPlan>();
  const watchers = new Map<string, PortPlan>();
  for (const port of ports) {
    const setting = port.settings.get('pin');
    if (!setting) continue;
    const { value: pin, place } = setting;
    const others = (): string => suggestPins(port, ports, board);
    if (Object.hasOwn(board.reservedPins, pin)) {
      report.error(place, `${pin} is a ${board.reservedPins[pin]} pin of ${board.title}`, others());
      continue;
    }
    if (!Object.hasOwn(board.pins, pin)) {
      const numbered = `D${Number(/^(?:GPIO|IO|D)?[ _]?(\d+)$/.exec(pin)?.[1])}`;
      const remedy = Object.hasOwn(board.pins, numbered) ? `Did you mean ${numbered}? Pins go by Espruino's names.` : others();
      report.error(place, `${board.title} has no pin ${quote(pin)}`, remedy);
      continue;
    }

    const lack = needsOf(port).find(([bit]) => !(board.pins[pin] & bit));
    if (lack) report.error(place, `${pin} ${lack[1]}, so ${driverOf(port)} cannot use it`, others());
    else checkPull(port, pin, board, report);

    // App drivers may share a pin, as sensors on one bus do.
    const user = users.get(pin);
    const watcher = board.sharedInterrupts && bitsOf(port) & PinCan.Watch && watchers.get(interruptLine(pin));
    if (user && (isBuiltIn(user) || isBuiltIn(port))) {
      const message = `${pin} is used twice: by ${port.title}, and by ${user.title} on line ${user.settings.get('pin')!.place.line}`;
      report.error(place, message, others());
    } else if (watcher) {
      report.error(place, `${pin} shares its interrupt line with ${pinOf(watcher)}, which ${watcher.title} watches`, others());
    } else if (!user && !lack && board.bootPins.includes(pin)) {
      const remedy = `Make sure that nothing wired to it holds it high or low at reset, and expect it to move then. ${others()}`;
      report.warning(place, `${pin} is a boot pin: its level at reset decides how ${board.title} starts`, remedy);
    }
    if (!user) users.set(pin, port);
    if (!watcher && bitsOf(port) & PinCan.Watch) watchers.set(interruptLine(pin), port);
  }
}

function checkPull(port: PortPlan, pin: string, board: Board, report: Report): void {
  const pull = isBuiltIn(port) ? port.settings.get('pull') : undefined;
  if (!pull || pull.value === 'none' || board.pins[pin] & PULLS[pull.value]) return;
  report.error(pull.place, `${pin} has no pull-${pull.value} resistor`, 'Wire one and write "pull: none", or use another pin.');
}

/** Names the unused pins that would do for this port. Boot pins are the last resort. */
function suggestPins(port: PortPlan, ports: PortPlan[], board: Board): string {
  const needed = bitsOf(port) | (isBuiltIn(port) ? (PULLS[port.settings.get('pull')?.value ?? ''] ?? 0) : PinCan.Input);
  const taken = new Set(ports.map(pinOf));
  const watched = ports.filter((other) => other !== port && bitsOf(other) & PinCan.Watch).map((other) => interruptLine(pinOf(other) ?? ''));
  const fitting = Object.keys(board.pins)
    .filter((pin) => (board.pins[pin] & needed) === needed && !taken.has(pin))
    .filter((pin) => !(board.sharedInterrupts && needed & PinCan.Watch && watched.includes(interruptLine(pin))))
    .sort(new Intl.Collator('en', { numeric: true }).compare);
  const safe = fitting.filter((pin) => !board.bootPins.includes(pin));
  const offered = (safe.length ? safe : fitting).slice(0, 8);
  return offered.length ? `You could use ${listOf(offered)}.` : 'No free pin of this board can do that.';
}
