import { BOARDS, Limit } from '../../hal/boards/index.ts';
import type { Schema } from './kinds.ts';
import { BOARD_SIDE_FIELDS, CONTROLLER_FIELDS, NODE_FIELDS, WIFI_FIELDS } from './node-fields.ts';
import type { Fields } from './section.ts';
import { APP_DRIVER_FIELDS, DRIVER_NAMES, DRIVERS, IDENTIFIER_FIELDS, LABEL_FIELDS, SHARED_FIELDS, VIRTUAL_FIELDS } from './thing-fields.ts';
import { PORT_UID, THING_UID } from './things.ts';

const reference = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const SCALAR = { type: ['string', 'number', 'boolean'] };

function propertiesOf(fields: Fields): Record<string, Schema> {
  return Object.fromEntries(
    Object.entries(fields).map(([name, { kind, description }]) => [name, { description, anyOf: [kind.schema, reference('variable')] }]),
  );
}

function section(fields: Fields, more: Record<string, Schema> = {}): Schema {
  const required = Object.keys(fields).filter((name) => fields[name].required);
  const properties = { ...propertiesOf(fields), ...more };
  return { type: 'object', properties, ...(required.length && { required }), additionalProperties: false };
}

/** The settings of every driver, which Things and ports share. */
function portProperties(): Record<string, Schema> {
  const drivers: Fields = Object.assign({}, ...Object.values(DRIVERS).map((driver) => driver.fields));
  const interval = { ...drivers.interval, description: 'The time between readings, or the shortest between the reports of a counter.' };
  return propertiesOf({ ...drivers, interval, ...VIRTUAL_FIELDS });
}

/** With a built-in driver, only that driver's settings and `others` may appear. An app's driver takes any. */
function driverRules(others: string[]): Schema {
  const builtIn = { required: ['driver'], properties: { driver: { enum: DRIVER_NAMES } } };
  return {
    allOf: [
      ...DRIVER_NAMES.map((name) => ({
        if: { required: ['driver'], properties: { driver: { const: name } } },
        then: { propertyNames: { enum: [...Object.keys(DRIVERS[name].fields), ...others] } },
      })),
      { if: { anyOf: [builtIn, { not: { required: ['driver'] } }] }, then: reference('settings'), else: reference('appSettings') },
    ],
  };
}

function thingSchema(): Schema {
  const common = {
    ...propertiesOf({ ...SHARED_FIELDS, ...LABEL_FIELDS }),
    driver: { description: SHARED_FIELDS.driver.description, anyOf: [{ enum: DRIVER_NAMES }, { type: 'string' }] },
  };
  // A port's driver may stand on its Thing, where the port's own schema cannot see it.
  const pin = propertiesOf({ pin: APP_DRIVER_FIELDS.pin });
  const port = { type: ['object', 'null'], properties: { ...common, ...pin }, additionalProperties: SCALAR };
  const properties = {
    ...common,
    ...propertiesOf(IDENTIFIER_FIELDS),
    config: { description: 'Further Config entries, which the board keeps and returns.', type: 'object', additionalProperties: SCALAR },
    ports: {
      description: "The Thing's ports by id. Each takes the Thing's settings, unless it has its own.",
      type: 'object',
      minProperties: 1,
      maxProperties: Limit.PortsPerThing,
      propertyNames: { pattern: PORT_UID.source },
      additionalProperties: port,
    },
  };
  const names = Object.keys(properties);
  return {
    type: ['object', 'null'],
    properties,
    // Ports may mix drivers, so the rules for one driver hold only for a Thing that lists none.
    if: { type: 'object', not: { required: ['ports'] } },
    then: {
      ...driverRules(names),
      if: { required: ['driver'] },
      then: { if: { properties: { driver: { enum: DRIVER_NAMES } } }, then: { required: ['pin'] } },
      else: { propertyNames: { enum: [...Object.keys(VIRTUAL_FIELDS), ...names] } },
    },
  };
}

/**
 * The JSON Schema for editors, made from the checker's own tables. It knows names, kinds and ranges; rules about
 * wiring are the checker's alone. `npm run schema` writes it to device.schema.json.
 */
export function deviceSchema(): Schema {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Thinglet device file',
    ...section(
      { ...NODE_FIELDS, ...BOARD_SIDE_FIELDS },
      {
        $schema: { type: 'string' },
        wifi: { description: 'The network that the board joins.', ...section(WIFI_FIELDS) },
        controller: { description: 'How apply, set, the dashboard and the other cloud commands log in.', ...section(CONTROLLER_FIELDS) },
        things: {
          description: 'Things by id.',
          type: ['object', 'null'],
          maxProperties: Math.max(...Object.values(BOARDS).map((board) => board.limits.things)),
          propertyNames: { pattern: THING_UID.source },
          additionalProperties: reference('thing'),
        },
      },
    ),
    definitions: {
      variable: { description: 'A value from the environment.', type: 'string', pattern: '\\$\\{[A-Za-z_]\\w*\\}' },
      thing: thingSchema(),
      settings: { properties: portProperties() },
      appSettings: { properties: propertiesOf(APP_DRIVER_FIELDS) },
    },
  };
}
