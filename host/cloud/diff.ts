import { PortType, portUidOf, type Thing, thingUidOf } from './messages.ts';

/** `from` is missing for a setting that is new, and `to` for one that goes. */
export interface SettingChange {
  name: string;
  from?: string;
  to?: string;
}

export interface ThingChange {
  thing: string;
  action: 'add' | 'change' | 'remove';
  settings: SettingChange[];
}

/** What a user sets on a Thing. States and revisions are the node's own, as are the type and direction that a driver decides. */
function describe(thing: Thing | undefined, withPorts: boolean): Map<string, string> {
  if (!thing) return new Map();
  const entries: [string, string][] = [
    ['name', thing.Name],
    ['description', thing.UIHints?.Description ?? ''],
  ];
  for (const port of withPorts ? thing.Ports : []) {
    const uid = portUidOf(port.PortKey);
    const hasDriver = thing.Config.some((entry) => entry.Name === 'driver' || entry.Name === `${uid}.driver`);
    entries.push([`port ${uid}`, port.Name || uid], [`port ${uid} description`, port.Description]);
    if (!hasDriver) entries.push([`port ${uid} type`, PortType[port.Type]?.toLowerCase() ?? String(port.Type)]);
  }
  const described = new Map(entries.filter(([, value]) => value !== ''));
  for (const { Name, Value } of thing.Config) described.set(described.has(Name) ? `config ${Name}` : Name, Value);
  return described;
}

function compare(current: Thing | undefined, wanted: Thing): SettingChange[] {
  // The node gives a Thing without ports its port 0, and one port of a new Thing is not worth a mention.
  const withPorts = wanted.Ports.length > (current ? 0 : 1);
  const [before, after] = [describe(current, withPorts), describe(wanted, withPorts)];
  return [...new Set([...after.keys(), ...before.keys()])]
    .map((name) => ({ name, from: before.get(name), to: after.get(name) }))
    .filter(({ from, to }) => from !== to);
}

/** What overwriting `current` with `wanted` would change. */
export function diffThings(nodeKey: string, current: Thing[], wanted: Thing[]): ThingChange[] {
  const remaining = new Map(current.map((thing) => [thing.ThingKey, thing]));
  const changes: ThingChange[] = [];
  for (const thing of wanted) {
    const old = remaining.get(thing.ThingKey);
    remaining.delete(thing.ThingKey);
    const settings = compare(old, thing);
    if (!old || settings.length > 0) changes.push({ thing: thingUidOf(nodeKey, thing.ThingKey), action: old ? 'change' : 'add', settings });
  }
  for (const key of remaining.keys()) changes.push({ thing: thingUidOf(nodeKey, key), action: 'remove', settings: [] });
  return changes;
}
