import { Range } from '../../firmware/drivers/ranges.ts';
import { Limit } from '../../hal/boards/index.ts';
import { IoDirection, PortType } from '../cloud/messages.ts';
import { boardText, choice, flag, type Kind, number, text } from './kinds.ts';
import type { Fields } from './section.ts';
import { formatTime, time } from './times.ts';

export const PORT_TYPES = { boolean: PortType.Boolean, integer: PortType.Integer, decimal: PortType.Decimal, string: PortType.String };

const LARGEST_VALUE = 1e15 - 1;

/** What `initial` must be, where it is not text. */
export const VALUE_KINDS: Partial<Record<PortType, Kind<boolean | number>>> = {
  [PortType.Boolean]: flag,
  [PortType.Integer]: number(-LARGEST_VALUE, LARGEST_VALUE, 'integer'),
  [PortType.Decimal]: number(-LARGEST_VALUE, LARGEST_VALUE),
};

/** The kind of names, and of settings that only an app or the cloud understands. A Thing's size limit comes first. */
export const freeText = text(1024);

/** Whether the board has the pin is checked with the rest of the wiring. */
const pinName: Kind<string> = {
  schema: { type: 'string', pattern: '^[A-Da-d]\\d{1,2}$' },
  read: (written) => written.trim().toUpperCase(),
};

const pin = { kind: pinName, required: true, description: "Espruino's name for the pin, such as D4." };
const pull = { kind: choice(['up', 'down', 'none']), description: "The pin's built-in resistor. The default is none." };
const invert = { kind: flag, description: 'A low level means on. The default is false.' };
const debounce = { kind: time(0, Range.DebounceMax), description: 'Ignore changes shorter than this.' };
// A YAML 1.1 tool that rewrites a file turns on and off into true and false.
const restore = {
  kind: choice(['off', 'on', 'last'], { false: 'off', true: 'on' }),
  description: 'The state after power-up. The default is off.',
};
const intervalKind = time(Range.IntervalMin, Range.PulseMax);
const intervalDefault = `The default is ${formatTime(Range.IntervalDefault)}.`;
const factor = number(-Range.FactorMax, Range.FactorMax);

export interface Driver {
  type: PortType;
  direction: IoDirection;
  fields: Fields;
}

export const DRIVERS = {
  'digital-in': { type: PortType.Boolean, direction: IoDirection.ToCloud, fields: { pin, pull, invert, debounce } },
  'digital-out': {
    type: PortType.Boolean,
    direction: IoDirection.Both,
    fields: {
      pin,
      invert,
      restore,
      pulse: { kind: time(0, Range.PulseMax), description: 'Switch off again after this long.' },
      interlock: { kind: boardText(Range.GroupLength), description: 'The name of a group in which at most one output is on.' },
    },
  },
  'analog-in': {
    type: PortType.Decimal,
    direction: IoDirection.ToCloud,
    fields: {
      pin,
      interval: { kind: intervalKind, description: `The time between readings. ${intervalDefault}` },
      samples: { kind: number(1, Range.SamplesMax, 'integer'), description: 'Conversions averaged into one reading. The default is 1.' },
      scale: { kind: factor, description: 'Multiplies the reading, which runs from 0 to 1. The default is 1.' },
      offset: { kind: factor, description: 'Is added after scaling. The default is 0.' },
      delta: { kind: number(0, Range.FactorMax), description: 'The least change that is reported, after scaling.' },
    },
  },
  'pwm-out': {
    type: PortType.Decimal,
    direction: IoDirection.Both,
    fields: {
      pin,
      frequency: { kind: number(Range.FrequencyMin, Range.FrequencyMax), description: `In hertz. The default is ${Range.FrequencyDefault}.` },
      invert,
      restore,
    },
  },
  counter: {
    type: PortType.Integer,
    direction: IoDirection.ToCloud,
    fields: {
      pin,
      pull,
      edge: { kind: choice(['rising', 'falling', 'both']), description: 'Which edges count. The default is rising.' },
      debounce,
      interval: { kind: intervalKind, description: `The shortest time between reports. ${intervalDefault}` },
    },
  },
} satisfies Record<string, Driver>;

export type DriverName = keyof typeof DRIVERS;

export const DRIVER_NAMES = Object.keys(DRIVERS) as DriverName[];

export const VIRTUAL_FIELDS = {
  type: {
    kind: choice(Object.keys(PORT_TYPES) as (keyof typeof PORT_TYPES)[]),
    description: 'What a Thing without a driver holds. The default is string.',
  },
  initial: { kind: boardText(Limit.StateLength), description: 'Its value when the Thing is first created.' },
} satisfies Fields;

const anyTime = { kind: time(0, Range.PulseMax), description: 'A time. The driver gets it in milliseconds.' };

/** An app's driver takes any other setting too, as text. */
export const APP_DRIVER_FIELDS = {
  pin: { ...pin, required: false },
  interval: anyTime,
  debounce: anyTime,
  pulse: anyTime,
} satisfies Fields;

/** On a Thing these apply to all its ports, and on a port to that one. */
export const SHARED_FIELDS = {
  driver: { kind: text(64), description: `${DRIVER_NAMES.join(', ')}, or one that the app defines. Without it, the Thing is virtual.` },
  active: { kind: flag, description: 'Whether changes are reported. The default is true.' },
  calcAggregates: { kind: flag, description: 'Keep hourly and daily history on the board. The default is false.' },
} satisfies Fields;

export const LABEL_FIELDS = {
  name: { kind: freeText, description: 'What people call it. The default is its id.' },
  description: { kind: freeText, description: 'Free text.' },
} satisfies Fields;

export const IDENTIFIER_FIELDS: Fields = Object.fromEntries(
  ['thingId', 'esn', 'iccid', 'imei', 'imsi', 'meid', 'msisdn'].map((name) => [
    name,
    { kind: text(64), description: 'An identifier by which TR50 requests can name this Thing.' },
  ]),
);
