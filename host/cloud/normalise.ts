// Nodes differ: lists may be null, fields missing, and a State a JSON boolean or number. These functions give what they
// send the promised types. Unknown fields are kept, so that a Thing which is read and sent back loses nothing.

import { type Fields, isObject } from './envelope.ts';
import { IoDirection, type NodeInfoRsp, type Port, type PortEvent, type PortState, PortType, type Thing } from './messages.ts';

export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (value === null || value === undefined) return '';
  try {
    return JSON.stringify(value);
  } catch {
    return '(nested too deeply)';
  }
}

export function numberOf(value: unknown, fallback = 0): number {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : fallback;
}

export function isTrue(value: unknown): boolean {
  return /^(true|1)$/i.test(textOf(value));
}

/** The elements of `list` that are objects with a text under `key`. */
function objectsWith(list: unknown, key: string): Fields[] {
  return Array.isArray(list) ? list.filter(isObject).filter((item) => typeof item[key] === 'string') : [];
}

function readPort(port: Fields): Port {
  return {
    ...port,
    PortKey: textOf(port.PortKey),
    Name: textOf(port.Name),
    Description: textOf(port.Description),
    ioDirection: numberOf(port.ioDirection, IoDirection.Both),
    Type: numberOf(port.Type, PortType.String),
    State: textOf(port.State),
    RevNum: numberOf(port.RevNum),
    ConfFlags: numberOf(port.ConfFlags),
  };
}

export function readThings(list: unknown): Thing[] {
  return objectsWith(list, 'ThingKey').map((thing) => ({
    ...thing,
    ThingKey: textOf(thing.ThingKey),
    Name: textOf(thing.Name),
    Config: objectsWith(thing.Config, 'Name').map((entry) => ({ ...entry, Name: textOf(entry.Name), Value: textOf(entry.Value) })),
    Ports: objectsWith(thing.Ports, 'PortKey').map(readPort),
  }));
}

const LATEST_DATE = 8.64e15;

export function readEvents(list: unknown): PortEvent[] {
  return objectsWith(list, 'PortKey').map((event) => {
    const timestamp = numberOf(event.Timestamp);
    return {
      PortKey: textOf(event.PortKey),
      State: textOf(event.State),
      RevNum: numberOf(event.RevNum),
      Timestamp: timestamp > 0 && timestamp <= LATEST_DATE ? timestamp : 0,
    };
  });
}

export function readStates(list: unknown): PortState[] {
  return objectsWith(list, 'PortKey').map((state) => ({
    PortKey: textOf(state.PortKey),
    State: textOf(state.State),
    RevNum: numberOf(state.RevNum),
    IsDeployed: isTrue(state.IsDeployed),
  }));
}

export function readKeys(list: unknown): string[] {
  return Array.isArray(list) ? list.filter((key) => typeof key === 'string') : [];
}

export function readInfo(info: Fields): Required<Pick<NodeInfoRsp, 'TransientInfo'>> & NodeInfoRsp {
  const transient = isObject(info.TransientInfo) ? Object.entries(info.TransientInfo) : [];
  return {
    ...info,
    Name: textOf(info.Name),
    Type: numberOf(info.Type),
    Capabilities: numberOf(info.Capabilities),
    ThingsRevNum: numberOf(info.ThingsRevNum),
    SupportedApiRev: numberOf(info.SupportedApiRev),
    TransientInfo: Object.fromEntries(transient.map(([name, value]) => [name, textOf(value)])),
  };
}
