import { IoDirection, type Port, PortType, portUidOf, type Thing, thingUidOf } from './messages.ts';

/** A port with what is needed to name it and to show it. */
export interface PortEntry {
  /** What users type: the ThingUID for a Thing with one port, else `THING.PORT`. */
  label: string;
  thingUid: string;
  portUid: string;
  thing: Thing;
  port: Port;
  /** The port's Config: the Thing's plain entries, overridden by those named `<PortUID>.<name>`. */
  settings: Map<string, string>;
}

function settingsOf(thing: Thing, portUid: string): Map<string, string> {
  const prefix = `${portUid}.`;
  const plain = thing.Config.filter((entry) => !entry.Name.includes('.'));
  const own = thing.Config.filter((entry) => entry.Name.startsWith(prefix));
  return new Map([
    ...plain.map((entry) => [entry.Name, entry.Value] as const),
    ...own.map((entry) => [entry.Name.slice(prefix.length), entry.Value] as const),
  ]);
}

export function listPorts(nodeKey: string, things: Thing[]): PortEntry[] {
  return things.flatMap((thing) =>
    thing.Ports.map((port) => {
      const thingUid = thingUidOf(nodeKey, thing.ThingKey);
      const portUid = portUidOf(port.PortKey);
      const label = thing.Ports.length === 1 ? thingUid : `${thingUid}.${portUid}`;
      return { label, thingUid, portUid, thing, port, settings: settingsOf(thing, portUid) };
    }),
  );
}

/** The ports that `name` can mean. Keys and UIDs are tried before names, which need not be unique. */
export function matchPorts(ports: PortEntry[], name: string): PortEntry[] {
  const spellings: ((entry: PortEntry) => string[])[] = [
    (entry) => [entry.port.PortKey, entry.label],
    (entry) => [entry.thingUid, entry.thing.ThingKey, `${entry.thingUid}.${entry.portUid}`, `${entry.thingUid}-${entry.portUid}`],
    (entry) => [entry.thing.Name, `${entry.thingUid}.${entry.port.Name}`],
  ];
  return spellings.map((spell) => ports.filter((entry) => spell(entry).includes(name))).find((found) => found.length > 0) ?? [];
}

export function isWritable(entry: PortEntry): boolean {
  return entry.port.ioDirection !== IoDirection.ToCloud;
}

export function isSwitchedOn(entry: PortEntry, setting: string): boolean {
  return /^(true|1|on)$/i.test(entry.settings.get(setting) ?? '');
}

/** The calculation that says most about a port: a counter's consumption, a switch's duty cycle, else the mean. */
export function usualCalculation(entry: PortEntry): 'sum' | 'wavg' | 'avg' {
  const driver = entry.settings.get('driver');
  if (driver === 'counter') return 'sum';
  return entry.port.Type === PortType.Boolean || driver === 'pwm-out' ? 'wavg' : 'avg';
}
