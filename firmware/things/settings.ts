/** Reads a port's settings out of its Thing's Config. */
import { PinCan } from '../../hal/boards/board.ts';
import { describePin } from '../../hal/index.ts';
import { booleanOf, numberOf } from '../json/number.ts';
import { quote, textOf } from '../json/text.ts';
import type { Port } from './port.ts';
import type { ConfigEntry } from './registry.ts';

/** Values by name. Settings that are empty are left out. */
export type PortSettings = Record<string, string>;

/** A name such as `0.pin` wins over the plain one, wherever it stands. */
export function settingsOf(config: ConfigEntry[], portUid: string): PortSettings {
  const settings: PortSettings = {};
  ['', portUid + '.'].forEach((prefix) =>
    config.forEach((entry) => {
      const name = entry.Name.startsWith(prefix) && entry.Name.substr(prefix.length);
      if (!name || name.includes('.') || name === '__proto__' || typeof entry.Value === 'object') return;
      const value = textOf(entry.Value).trim();
      if (value) settings[name] = value;
    }),
  );
  return settings;
}

export function refuseSetting(settings: PortSettings, name: string, reason: string): never {
  throw name + ' ' + quote(settings[name]) + ' ' + reason;
}

export function numberSetting(settings: PortSettings, name: string, least: number, most: number): number | undefined {
  if (!settings[name]) return undefined;
  const number = numberOf(settings[name]);
  if (!(number >= least && number <= most)) refuseSetting(settings, name, 'is not a number from ' + least + ' to ' + most);
  // A small integer takes one block fewer than the same number as a float.
  return number === (number | 0) ? number | 0 : number;
}

export function flagSetting(settings: PortSettings, name: string): number {
  const flag = settings[name] ? booleanOf(settings[name]) : 0;
  if (isNaN(flag)) refuseSetting(settings, name, 'is not true or false');
  return flag;
}

/** `choices` has commas between them. The first is the default. */
export function choiceSetting(settings: PortSettings, name: string, choices: string): number {
  const index = settings[name] ? choices.split(',').indexOf(settings[name].toLowerCase()) : 0;
  if (index < 0) refuseSetting(settings, name, 'is not one of ' + choices);
  return index;
}

/** Sets `port.pin`, if the pin can do all of `needs`. Returns 1 if Espruino inverts the pin. */
export function bindPin(port: Port, settings: PortSettings, needs: number): number {
  if (!settings['pin']) throw 'pin is missing';
  const can = describePin((port.pin = settings['pin'].toUpperCase()));
  if (typeof can !== 'number') refuseSetting(settings, 'pin', can ? 'is reserved for ' + can : 'is not on this board');
  ['input', 'output', 'interrupt', 'pull-up', 'pull-down', 'analog input', 'PWM'].forEach((ability, bit) => {
    if (needs & ~can & (1 << bit)) refuseSetting(settings, 'pin', 'has no ' + ability);
  });
  return BOARD.hasNegatedPins && can & PinCan.Negated ? 1 : 0;
}
