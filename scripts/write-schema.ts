import { writeFileSync } from 'node:fs';
import { deviceSchema } from '../host/device/schema.ts';

writeFileSync(new URL('../device.schema.json', import.meta.url), `${JSON.stringify(deviceSchema(), null, 2)}\n`);
