import { applyConfiguration } from '../cloud/index.ts';
import { localBrokerPort, type Sandbox, startSandbox } from '../demo/sandbox.ts';
import type { Device } from '../device/index.ts';
import { print } from './output/text.ts';
import { serveDashboard, type ServeOptions } from './serve-dashboard.ts';

/** Serves the dashboard of a simulated board. `prepare` runs once the board has its Things, and before any port is active. */
export async function serveSimulated(device: Device, options: ServeOptions, prepare?: (sandbox: Sandbox) => Promise<void>): Promise<void> {
  print('Building the firmware and starting a simulated board.');
  const brokerPort = localBrokerPort(device);
  const sandbox = await startSandbox(device, { espruino: options.espruino, brokerPort });
  try {
    if (prepare) {
      await sandbox.node.overwriteThings(device.things);
      await prepare(sandbox);
    }
    await applyConfiguration(sandbox.node, device);
    print(`${device.settings.name} is simulated ${sandbox.board.engine}, with its own broker at ${sandbox.broker.url}.`);
    if (sandbox.broker.port !== brokerPort)
      print('That is not the broker in the device file, so other commands will not reach this board.');
    await serveDashboard(device, sandbox, options);
  } finally {
    await sandbox.stop();
  }
}
