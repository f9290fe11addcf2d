export interface Field {
  name: string;
  label: string;
  /** The values to choose from. Without them the field takes any text. */
  choices?: string[];
}

const YES_OR_NO = ['true', 'false'];

const pin: Field = { name: 'pin', label: 'Pin' };
const pull: Field = { name: 'pull', label: 'Pull', choices: ['up', 'down', 'none'] };
const invert: Field = { name: 'invert', label: 'Invert', choices: YES_OR_NO };
const debounce: Field = { name: 'debounce', label: 'Debounce (ms)' };
const interval: Field = { name: 'interval', label: 'Interval (ms)' };
const restore: Field = { name: 'restore', label: 'After a restart', choices: ['off', 'on', 'last'] };
const history: Field = { name: 'calcAggregates', label: 'Keep history', choices: YES_OR_NO };

/** The editor's fields for each built-in driver. Any other setting can be given by name. */
export const DRIVER_FIELDS = new Map<string, Field[]>([
  ['digital-in', [pin, pull, invert, debounce, history]],
  ['digital-out', [pin, invert, restore, { name: 'pulse', label: 'Pulse (ms)' }, { name: 'interlock', label: 'Interlock group' }, history]],
  [
    'analog-in',
    [
      pin,
      interval,
      { name: 'samples', label: 'Samples' },
      { name: 'scale', label: 'Scale' },
      { name: 'offset', label: 'Offset' },
      { name: 'delta', label: 'Least change' },
      history,
    ],
  ],
  ['pwm-out', [pin, { name: 'frequency', label: 'Frequency (Hz)' }, invert, restore, history]],
  ['counter', [pin, pull, { name: 'edge', label: 'Edge', choices: ['rising', 'falling', 'both'] }, debounce, interval, history]],
]);

export function fieldsOf(driver: string): Field[] {
  return DRIVER_FIELDS.get(driver) ?? [history];
}
