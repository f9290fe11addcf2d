import { applyConfiguration } from '../cloud/index.ts';
import { type DashboardOptions, startDashboard } from '../dashboard/index.ts';
import { localBrokerPort, type Sandbox, startSandbox } from '../demo/sandbox.ts';
import type { Device } from '../device/index.ts';
import { openBrowser } from './browser.ts';
import { interrupted } from './interrupt.ts';
import { print } from './output/text.ts';

export interface ServeOptions {
  port?: number;
  open: boolean;
  espruino?: string;
}

/** Serves the dashboard until Ctrl-C. */
export async function serveDashboard(
  device: Device,
  parts: Pick<DashboardOptions, 'controller' | 'node' | 'board'>,
  options: ServeOptions,
): Promise<void> {
  const dashboard = await startDashboard({
    ...parts,
    name: device.settings.name,
    pins: Object.keys(device.board.pins),
    port: options.port,
  });
  const stopped = interrupted();
  print(`Dashboard: ${dashboard.url}`);
  print('Ctrl-C stops it.');
  if (options.open) openBrowser(dashboard.url);
  await stopped;
  await dashboard.stop();
}

/** The same for a simulated board. `prepare` runs once the board has its Things, and before any port is active. */
export async function serveSimulated(device: Device, options: ServeOptions, prepare?: (sandbox: Sandbox) => Promise<void>): Promise<void> {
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
