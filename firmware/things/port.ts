import type { Edge, Pull, Timer, Watch } from '../../hal/index.ts';

/** Drivers from `Counter` on take no commands, or leave that to the app. */
export const enum Driver {
  Virtual,
  DigitalOut,
  PwmOut,
  Counter,
  DigitalIn,
  AnalogIn,
  App,
}

/** Plegma's port types. Those above `Boolean` hold text. */
export const enum PortType {
  Integer = 1,
  Decimal = 2,
  Boolean = 4,
  String = 6,
}

export const enum Direction {
  Both = 1,
  ToCloud = 2,
  FromCloud = 3,
}

/** A member that is `true` takes a block more than one that is 1. */
type Flag = 1;

/** Booleans are 0 and 1, and text is folded. */
export type Value = number | string;

/** What a port needs in order to run. Every member costs a block or two, so those with nothing to say are left out. @mangle */
export interface Port {
  /** `<ThingUID>-<PortUID>`. */
  localKey: string;
  driver: Driver;
  portType: PortType;
  /** Never used twice, so that a new port cannot inherit an old one's records. */
  id: number;
  /** A checksum of the settings, which tells whether a new description changes the port. */
  signature: number;
  pin?: string;
  /** For an output, what was commanded. For an input, what was last measured or reported. */
  current?: Value;
  /** Of the last event sent, and of the last one received. */
  revision: number;
  heardRevision?: number;
  /** The gate is open. */
  active?: Flag;
  /** It has not been started, or has been stopped. */
  dormant?: Flag;
  /** A running `digital-out` with no pulse and no interlock: a command need only write its pin. */
  direct?: Flag;
  /** History, flash or the app wants to hear of each value. */
  observed?: Flag;
  /** Has a value that flash does not. */
  unsaved?: Flag;
  /** Only where it is not `Both`, and the driver does not tell. See `directionOf`. */
  direction?: Direction;
  suppressIdentical?: Flag;
  /** Its value comes back after a reboot. */
  retains?: Flag;
  keepsHistory?: Flag;
  open?: Float64Array;
  /** A virtual port's wall time of its last value. */
  changedAt?: number;

  invert?: number;
  pull?: Pull;
  debounce?: number;
  edge?: Edge;
  interval?: number;
  samples?: number;
  scale?: number;
  bias?: number;
  delta?: number;
  frequency?: number;
  pulse?: number;
  interlock?: string;
  startsOn?: Flag;
  appDriver?: string;
  /** An app port's settings, as JSON. */
  appConfig?: string;

  pinWatch?: Watch;
  timer?: Timer;
  /** When a pulse's timer is due. Only on boards whose connect blocks. */
  pulseEnd?: number;
  /** Ends an app driver's measuring. */
  stopMeasuring?: () => void;
  /** A counter's total as history last saw it, and as last reported; and the last moment of the hour that its timer was set in. */
  fed?: number;
  reported?: number;
  hourEnd?: number;
}

export function directionOf(port: Port): Direction {
  return port.driver >= Driver.Counter && port.driver < Driver.App ? Direction.ToCloud : port.direction || Direction.Both;
}

export function isNumeric(port: Port): boolean {
  'inline';
  return port.portType <= PortType.Boolean;
}

export function thingUidOf(key: string): string {
  return key.substr(0, key.lastIndexOf('-'));
}

export function portUidOf(key: string): string {
  return key.substr(key.lastIndexOf('-') + 1);
}
