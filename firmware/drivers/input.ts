/** What the two drivers that watch a pin have in common. */
import { PinCan } from '../../hal/boards/board.ts';
import { Pull } from '../../hal/interfaces.ts';
import type { Port } from '../things/port.ts';
import { bindPin, choiceSetting, numberSetting, type PortSettings } from '../things/settings.ts';
import { Range } from './ranges.ts';

/** Returns 1 if Espruino inverts the pin. */
export function configureInput(port: Port, settings: PortSettings): number {
  const pull = choiceSetting(settings, 'pull', 'none,up,down');
  const negated = bindPin(port, settings, PinCan.Input | PinCan.Watch | [0, PinCan.PullUp, PinCan.PullDown][pull]);
  port.pull = pull ? (pull - 1 === negated ? Pull.Up : Pull.Down) : undefined;
  port.debounce = numberSetting(settings, 'debounce', 0, Range.DebounceMax) || undefined;
  return negated;
}
