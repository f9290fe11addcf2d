import type { EventEmitter } from 'node:events';

export interface SimulatorStats {
  /** The firmware's live watches and timers. */
  watches: number;
  timers: number;
  /** Flash writes and erases since the simulator started. */
  flashWrites: number;
  /** Used heap blocks; on real Espruino only. */
  blocks?: number;
}

export interface SimulatorTraffic {
  /** MQTT packets and bytes that the board has sent. */
  packetsSent: number;
  bytesSent: number;
  /** Times a timer, a watch or incoming data has run firmware code; on Node only. */
  wakeUps?: number;
}

export interface PinView {
  /** Espruino's name for the pin's mode, `pwm` under analogWrite, or `unused`. */
  mode: string;
  /** The physical level or duty, 0 to 1. */
  value: number;
}

export interface SimulatorEvents {
  /** The firmware drove a pin to this physical level or duty. */
  pin: [name: string, value: number];
  log: [line: string];
}

/** A simulated board, on Node or on real Espruino. */
export interface Simulator extends EventEmitter<SimulatorEvents> {
  setPin(name: string, value: number): void;
  /** Steps the wall clock, as a time server would. */
  setClock(milliseconds: number): void;
  /** While the network is down, open sockets are lost and new ones fail. */
  setNetwork(up: boolean): void;
  /** Cuts power without warning. Flash survives. */
  powerOff(): Promise<void>;
  powerOn(): Promise<void>;
  pins(): Record<string, PinView>;
  stats(): Promise<SimulatorStats>;
  traffic(): SimulatorTraffic;
  stop(): Promise<void>;
}
