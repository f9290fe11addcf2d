import type { Test } from 'tape';
import { startSandbox } from '../../host/demo/sandbox.ts';
import { loadDevice } from '../../host/device/index.ts';
import { deviceFile } from './harness.ts';

/** The real firmware on a blank simulated board, and a way to write device files for it. */
export async function blankBoard(t: Test) {
  const device = loadDevice(deviceFile(t, 'mqtt://127.0.0.1:1'));
  const sandbox = await startSandbox(device, {});
  t.teardown(() => sandbox.stop());
  const fileWith = (things: object) => deviceFile(t, sandbox.broker.url, { things });
  return { ...sandbox, simulator: sandbox.board.simulator, fileWith };
}
