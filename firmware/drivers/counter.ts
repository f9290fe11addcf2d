/** A meter's pulses. The total counts on while the port is inactive, and is reported at most once an `interval`. */
import { after, cancel, wallTime, watchPin } from '../../hal/index.ts';
import { HOUR_MS, Open } from '../history/buckets.ts';
import { recordSample } from '../history/recorder.ts';
import { type Port, PortType } from '../things/port.ts';
import { Budget, requestSave } from '../things/saving.ts';
import { choiceSetting, numberSetting, type PortSettings } from '../things/settings.ts';
import { report } from '../things/values.ts';
import { configureInput } from './input.ts';
import { Range } from './ranges.ts';

export function configureCounter(port: Port, settings: PortSettings): void {
  port.portType = PortType.Integer;
  port.retains = 1;
  const negated = configureInput(port, settings);
  const edge = choiceSetting(settings, 'edge', 'rising,falling,both');
  port.edge = edge === 2 ? 'both' : edge !== negated ? 'falling' : undefined;
  port.interval = numberSetting(settings, 'interval', Range.IntervalMin, Range.PulseMax);
}

export function measureCounter(port: Port): void {
  port.current = port.fed = port.reported = (port.current as number) || 0;
  port.pinWatch = watchPin(port, port.edge || 'rising', onPulse.bind(port));
}

function onPulse(this: Port): void {
  'resident';
  (this.current as number)++;
  if (!this.unsaved) requestSave(this, Budget.Counters);
  if (!this.timer && (this.active || this.observed)) startInterval(this);
}

function startInterval(port: Port): void {
  let delay = port.interval || Range.IntervalDefault;
  const now = port.keepsHistory && wallTime();
  if (now) {
    // An interval ends with the hour, so that its pulses belong to one bucket.
    port.hourEnd = now - (now % HOUR_MS) + HOUR_MS - 1;
    delay = Math.min(delay, port.hourEnd + 1 - now);
  }
  port.timer = after(delay, endInterval, port);
}

function endInterval(port: Port): void {
  const increased = port.current !== port.reported;
  port.timer = 0;
  if (port.keepsHistory) {
    feedIncrease(port, !increased);
    // One more interval records the zero that is carried until the next pulse.
    if (increased) startInterval(port);
  }
  if (increased) report(port, (port.reported = port.current as number));
}

/** After a step of the clock: the pulses so far belong to the time before it, and the hour now ends at another moment. */
export function realignInterval(port: Port, before: number): void {
  if (!port.timer) return;
  feedIncrease(port, false, before);
  cancel(port.timer);
  startInterval(port);
}

/** Hands history the pulses that it has not seen. */
export function feedIncrease(port: Port, evenIfNone?: boolean, now?: number): void {
  const increase = (port.current as number) - port.fed!;
  port.fed = port.current as number;
  port.open![Open.Pending] = 0;
  now = now ?? wallTime();
  if (increase || evenIfNone) recordSample(port, increase, increase && port.hourEnd ? Math.min(now, port.hourEnd) : now);
}
