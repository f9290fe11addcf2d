// The test node's keys, and builders for its Things.
//
//   thing('door', { driver: 'digital-in', pin: 'D4' })                     the node adds port 0
//   thing('lamp', { driver: 'pwm-out', 'r.pin': 'D5' }, [port('lamp', 'r')])
//   fullSizeThings(8)                                                      as the C# SDK sends them

export const USER_KEY = '0123456789abcdef01234567';
export const NODE_KEY = `${USER_KEY}-7`;

export const thingKey = (uid: string) => `${NODE_KEY}-${uid}`;
export const portKey = (uid: string, portUid = '0') => `${NODE_KEY}-${uid}-${portUid}`;

/** `door` stands for port 0 of Thing door, and `lamp.r` for port r of Thing lamp. */
export const keyOf = (name: string) => portKey(...(name.split('.') as [string, string?]));

export type Config = Record<string, string | number | boolean>;

export function port(uid: string, portUid = '0', fields: object = {}) {
  const PortKey = portKey(uid, portUid);
  return { PortKey, Name: portUid, Description: '', ioDirection: 1, Type: 6, State: '', RevNum: 0, ConfFlags: 0, ...fields };
}

export function thing(uid: string, config: Config = {}, ports: object[] = [], fields: object = {}): any {
  const Config = Object.entries(config).map(([Name, value]) => ({ Name, Value: String(value) }));
  return { ThingKey: thingKey(uid), Name: uid, Config, Ports: ports, ...fields };
}

export const input = (uid: string, pin: string, config: Config = {}) => thing(uid, { driver: 'digital-in', pin, ...config });
export const output = (uid: string, pin: string, config: Config = {}) => thing(uid, { driver: 'digital-out', pin, ...config });
export const analog = (uid: string, pin: string, config: Config = {}) => thing(uid, { driver: 'analog-in', pin, ...config });
export const pwm = (uid: string, pin: string, config: Config = {}) => thing(uid, { driver: 'pwm-out', pin, ...config });
export const counter = (uid: string, pin: string, config: Config = {}) => thing(uid, { driver: 'counter', pin, ...config });

/** Pads a Thing's `UIHints.Description` until its JSON has exactly `bytes` characters. */
export function padded(base: any, bytes: number) {
  const withText = (Description: string) => ({ ...base, UIHints: { IconURI: '', ...base.UIHints, Description } });
  return withText('x'.repeat(bytes - JSON.stringify(withText('')).length));
}

/** A Thing with every field that the C# SDK sends: about 650 bytes on the wire, where its quotes are escaped. */
export function fullSizeThing(uid: string, config: Config) {
  const sends = config.driver !== 'digital-out' && config.driver !== 'pwm-out';
  const fields = {
    Name: 'State',
    ioDirection: sends ? 2 : 1,
    Type: 4,
    State: 'False',
    PortModelId: null,
    LastUpdatedTimestamp: 0,
    Size: 0,
  };
  return {
    ThingKey: thingKey(uid),
    Name: `Greenhouse ${uid}`,
    Config: Object.entries(config).map(([Name, value]) => ({ Name, Value: String(value), Description: '' })),
    ReadonlyInfo: null,
    Ports: [port(uid, '0', fields)],
    Type: 'com.example.gpio',
    BlockType: '',
    Removable: true,
    RESTUri: null,
    UIHints: { IconURI: '/icons/gpio.png', Description: '' },
    Hierarchies: null,
  };
}

/** Things `t0`, `t1` and so on, on pins D0, D1 and so on. The even ones are inputs and the odd ones outputs. */
export function fullSizeThings(count: number) {
  return Array.from({ length: count }, (_, index) =>
    fullSizeThing(`t${index}`, { driver: index % 2 ? 'digital-out' : 'digital-in', pin: `D${index}` }),
  );
}
