import { IoDirection, PortType } from '../cloud/messages.ts';
import { encodeState, type PortValue } from '../cloud/values.ts';
import type { Entry } from './document.ts';
import { listOf, quote, suggest } from './problems.ts';
import { type Fields, Section } from './section.ts';
import {
  APP_DRIVER_FIELDS,
  type Driver,
  DRIVER_NAMES,
  DRIVERS,
  freeText,
  LABEL_FIELDS,
  PORT_TYPES,
  SHARED_FIELDS,
  VALUE_KINDS,
  VIRTUAL_FIELDS,
} from './thing-fields.ts';
import type { PortPlan, Setting } from './thing-plan.ts';

/** What a port's `driver` turned out to mean. A virtual port's has no name. */
interface Binding extends Driver {
  name?: string;
  /** Takes settings besides `fields`: an app's driver, or one that is not known. */
  open?: boolean;
}

const SHARED_NAMES = Object.keys(SHARED_FIELDS);
const LABEL_NAMES = Object.keys(LABEL_FIELDS);

// The board puts an app driver's own type and direction in place of these.
const APP_DRIVER = { type: PortType.Decimal, direction: IoDirection.Both, fields: APP_DRIVER_FIELDS, open: true };
const VIRTUAL = { type: PortType.String, direction: IoDirection.Both, fields: VIRTUAL_FIELDS };

/** Reads the ports of one Thing. Each takes the Thing's settings, unless it has its own. */
export class PortReader {
  private readonly inherited: Map<string, Entry>;
  private readonly bindings: Binding[] = [];

  constructor(
    private readonly thingUid: string,
    private readonly thing: Section,
    private readonly thingNames: string[],
    private readonly appDrivers: () => string[] | undefined,
  ) {
    this.inherited = new Map([...thing.entries].filter(([name]) => !thingNames.includes(name)));
  }

  /** The one port of a Thing that lists none. */
  readOnly(thingName: string): PortPlan {
    const port = this.read('0', new Section(this.thing.title, this.thing.place, new Map(), this.thing.report));
    return { ...port, title: this.thingUid, name: thingName };
  }

  read(uid: string, own: Section): PortPlan {
    const port = new Section(own.title, own.place, new Map([...this.inherited, ...own.entries]), own.report);
    const { driver, active = true, calcAggregates } = port.read(SHARED_FIELDS);
    const binding = this.bind(port, driver);
    this.bindings.push(binding);
    const known = [...Object.keys(binding.fields), ...SHARED_NAMES, ...LABEL_NAMES];
    if (!binding.open) own.refuseOthers(known, (name) => explain(name, [binding]));

    const settings = new Map<string, Setting>();
    const keep = (name: string, value: unknown): void => {
      if (value !== undefined) settings.set(name, { value: String(value).trim(), place: port.placeOf(name), shared: !own.entries.has(name) });
    };
    const { type: typeName, initial, ...values } = port.read<Fields>(binding.fields);
    keep('driver', binding.name);
    for (const [name, value] of Object.entries(values)) keep(name, value);
    for (const entry of binding.open ? port.entries.values() : []) {
      if (entry.name.includes('.')) port.report.error(entry.place, 'the board ignores a setting with a dot in its name', 'Rename it.');
      else if (!known.includes(entry.name)) keep(entry.name, port.readFreeEntry(entry, freeText));
    }
    keep('calcAggregates', calcAggregates);

    const type = typeName ? PORT_TYPES[typeName as keyof typeof PORT_TYPES] : binding.type;
    if (calcAggregates && type === PortType.String && (typeName || !port.entries.has('type'))) {
      port.report.error(port.placeOf('calcAggregates'), `${port.title} holds text, which has no history`, 'Give it "type: decimal".');
    }
    const valueKind = VALUE_KINDS[type];
    const first = initial !== undefined && valueKind ? port.readEntry(port.entries.get('initial')!, valueKind) : initial;
    const { name, description = '' } = own.read(LABEL_FIELDS);
    const title = `${this.thingUid}.${uid}`;
    const state = { active, initial: encodeState((first ?? '') as PortValue) };
    return { uid, title, place: own.place, name: name || uid, description, type, direction: binding.direction, ...state, settings };
  }

  /** Call it after reading the ports. A setting on the Thing must suit at least one of them. */
  refuseUnusedSettings(): void {
    if (this.bindings.length === 0 || this.bindings.some((binding) => binding.open)) return;
    const known = new Set([...this.bindings.flatMap((binding) => Object.keys(binding.fields)), ...SHARED_NAMES, ...this.thingNames]);
    this.thing.refuseOthers([...known], (name) => explain(name, this.bindings));
  }

  private bind(port: Section, driver: string | undefined): Binding {
    const unknown = { ...APP_DRIVER, fields: { pin: APP_DRIVER_FIELDS.pin } };
    if (driver === undefined) {
      if (port.entries.has('driver')) return unknown;
      if (!port.entries.has('pin')) return VIRTUAL;
      const slip = [...port.entries.values()].find((entry) => suggest(entry.name, ['driver']));
      const remedy = slip ? `Did you mean driver, not ${quote(slip.name)}?` : `Add "driver:" with ${listOf(DRIVER_NAMES)}.`;
      port.report.error(slip?.place ?? port.place, `${port.title} has a pin but no driver`, remedy);
      return unknown;
    }
    const builtIn = DRIVER_NAMES.find((name) => name === driver.trim().toLowerCase());
    if (builtIn) return { name: builtIn, ...DRIVERS[builtIn] };
    const defined = this.appDrivers();
    if (!defined || defined.includes(driver)) return { name: driver, ...APP_DRIVER };
    const names = [...DRIVER_NAMES, ...defined];
    const near = suggest(driver, names);
    const remedy = `${near ? `Did you mean ${near}? ` : ''}Use ${listOf(names)}, or define it in an app.`;
    const { value, place } = port.entries.get('driver')!;
    port.report.error(place, `there is no driver ${quote(value.kind === 'text' ? value.written : '')}`, remedy);
    return unknown;
  }
}

/** The remedy for a setting that is spelt right, but is in the wrong place. */
function explain(name: string, bindings: Binding[]): string | undefined {
  if (name === 'type') return 'Remove it: the driver decides the type.';
  if (name === 'initial') return 'Only a Thing without a driver takes it. An output has "restore".';
  if (name === 'config' || name === 'ports') return 'Move it up, to the Thing.';
  const owners = DRIVER_NAMES.filter((driver) => Object.hasOwn(DRIVERS[driver].fields, name));
  if (owners.length === 0) return undefined;
  const drivers = new Set(bindings.map((binding) => binding.name ?? 'a Thing without a driver'));
  return `It is a setting of ${listOf(owners, 'and')}, not of ${listOf([...drivers])}.`;
}
