// A user's program. The expected error proves that the package's types are real, and not `any`.
import { CloudError, connect, type Device, loadDevice, PortType, UserError } from 'thinglet';

const device: Device = loadDevice('device.yaml');
const failure: unknown = await connect({ url: 'not a broker' }).catch((error: unknown) => error);
const code = failure instanceof CloudError && failure instanceof UserError ? failure.code : 'no error';
const type = device.things[0].Ports[0].Type === PortType.Boolean ? 'boolean' : 'other';
console.log(`${device.things.map((thing) => thing.Name).join(' ')}; ${type}; ${code}`);

// @ts-expect-error A controller needs a url.
export const withoutUrl = (): unknown => connect({ username: 'controller' });
