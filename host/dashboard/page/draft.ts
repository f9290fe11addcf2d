import {
  type ConfigEntry,
  IoDirection,
  type Port,
  portKey,
  PortType,
  portUidOf,
  type Thing,
  thingKey,
  thingUidOf,
} from '../../cloud/messages.ts';
import { fieldsOf } from './driver-fields.ts';

/** A Thing as the editor holds it. */
export interface Draft {
  uid: string;
  name: string;
  /** Empty for a virtual Thing. */
  driver: string;
  /** The type of a virtual Thing's only port. */
  type: PortType;
  /** Values of the driver's own fields. They are kept when the driver changes, but only the chosen driver's are sent. */
  fields: Record<string, string>;
  others: ConfigEntry[];
}

export function draftOf(nodeKey: string, thing: Thing | undefined): Draft {
  if (!thing) return { uid: '', name: '', driver: 'digital-in', type: PortType.Decimal, fields: {}, others: [] };
  const driver = thing.Config.find((entry) => entry.Name === 'driver')?.Value ?? '';
  const hasField = (entry: ConfigEntry): boolean => fieldsOf(driver).some((field) => field.name === entry.Name);
  return {
    uid: thingUidOf(nodeKey, thing.ThingKey),
    name: thing.Name,
    driver,
    type: thing.Ports[0]?.Type ?? PortType.String,
    fields: Object.fromEntries(thing.Config.filter(hasField).map((entry) => [entry.Name, entry.Value])),
    others: thing.Config.filter((entry) => entry.Name !== 'driver' && !hasField(entry)),
  };
}

/** The Thing's ports, and one for each `<port>.pin` setting that has none yet. */
function portsOf(nodeKey: string, draft: Draft, original: Thing | undefined): Port[] {
  const old = new Map(original?.Ports.map((port) => [portUidOf(port.PortKey), port]));
  const bound = draft.others.filter((entry) => entry.Name.endsWith('.pin')).map((entry) => entry.Name.slice(0, -'.pin'.length));
  const uids = [...new Set([...old.keys(), ...bound])];
  return (uids.length > 0 ? uids : ['0']).map((uid) => {
    const blank = { Name: uid, Description: '', ioDirection: IoDirection.Both, Type: draft.type, State: '', RevNum: 0, ConfFlags: 0 };
    const port = { ...blank, ...old.get(uid), PortKey: portKey(nodeKey, draft.uid, uid) };
    const isRetyped = !draft.driver && uids.length <= 1 && port.Type !== draft.type;
    const wasDriven = !draft.driver && original?.Config.some((entry) => entry.Name === 'driver');
    return { ...port, ...(isRetyped && { Type: draft.type, State: '' }), ...(wasDriven && { ioDirection: IoDirection.Both }) };
  });
}

/** Whatever the editor has no field for is carried over from `original`. */
export function thingOf(nodeKey: string, draft: Draft, original: Thing | undefined): Thing {
  const values = [['driver', draft.driver], ...fieldsOf(draft.driver).map(({ name }) => [name, draft.fields[name]?.trim() ?? ''])];
  const own = values
    .filter(([, Value]) => Value !== '')
    .map(([Name, Value]) => ({ Description: '', ...original?.Config.find((entry) => entry.Name === Name), Name, Value }));
  return {
    ...original,
    ThingKey: thingKey(nodeKey, draft.uid),
    Name: draft.name || draft.uid,
    Config: [...own, ...draft.others.filter((entry) => entry.Name !== '' || entry.Value !== '')],
    Ports: portsOf(nodeKey, draft, original),
  };
}
