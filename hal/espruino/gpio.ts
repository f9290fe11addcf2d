import type { Edge, Pull, Watch, WatchedInput } from '../interfaces.ts';

export function describePin(pin: string): number | string | undefined {
  const entry = /^\w+$/.test(pin) && BOARD.pinTable.split(' ' + pin + ':')[1];
  if (!entry) return undefined;
  const word = entry.substr(0, entry.indexOf(' '));
  return +word || word;
}

export function makeInput(pin: string, pull: Pull | undefined): void {
  pinMode(pin, pull && pull !== 'none' ? 'input_pull' + pull : 'input');
}

export function makeOutput(pin: string, level: number): void {
  // A pin whose mode was never set would become an output, at its old level, inside digitalWrite.
  pinMode(pin, 'input');
  digitalWrite(pin, level);
  pinMode(pin, 'output');
}

/** In mode `auto`, analogRead and analogWrite each choose the mode that the chip needs. */
export function makeAnalogInput(pin: string): void {
  'inline';
  pinMode(pin, 'auto');
}

export function makePwmOutput(pin: string): void {
  'inline';
  pinMode(pin, 'auto');
}

export function readPin(pin: string): number {
  'inline';
  return digitalRead(pin);
}

export function writePin(pin: string, level: number): void {
  'inline';
  digitalWrite(pin, level);
}

export function readAnalog(pin: string): number {
  'inline';
  return analogRead(pin);
}

export function writeDuty(pin: string, duty: number, frequency: number): void {
  'inline';
  analogWrite(pin, duty, { freq: frequency });
}

export function watchPin(input: WatchedInput, edge: Edge, listener: (change: { state: boolean }) => void): Watch {
  const watch = setWatch(listener, input.pin!, { repeat: true, 'edge': edge, 'debounce': input.debounce || 0 });
  if (!watch) throw 'pin ' + input.pin + ' cannot be watched';
  // On the ESP32, setWatch turns the pull-up on.
  makeInput(input.pin!, input.pull);
  return watch;
}

export function unwatchPin(watch: Watch): void {
  'inline';
  clearWatch(watch);
}
