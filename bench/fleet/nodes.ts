import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Device, loadDevice } from '../../host/device/index.ts';
import { type Simulator, startSimulator } from '../../host/sim/index.ts';

const DEVICE_FILE = `board: sim
nodeKey: \${NODE_KEY}
secret: \${SECRET}
broker: \${BROKER}
things:
  door: { driver: digital-in, pin: D4 }
  pump: { driver: digital-out, pin: D2, pulse: 30s }
  meter: { driver: counter, pin: D5 }
`;

export const CHANGE_EVERY_MILLISECONDS = 2000;
const TICK_MILLISECONDS = 20;

export interface FleetNode {
  device: Device;
  board: Simulator;
  /** `performance.now()` when the node last said that it had connected. */
  connectedAt: number;
  /** How often its input has changed. */
  changes: number;
}

/** Boards that are flashed but have no power yet, one for each login. */
export async function createNodes(secrets: Record<string, string>, broker: string): Promise<FleetNode[]> {
  const folder = mkdtempSync(join(tmpdir(), 'thinglet-fleet-'));
  const file = join(folder, 'node.yaml');
  writeFileSync(file, DEVICE_FILE);
  const devices = Object.entries(secrets).map(([NODE_KEY, SECRET]) => loadDevice(file, { env: { NODE_KEY, SECRET, BROKER: broker } }));
  rmSync(folder, { recursive: true });

  const nodes: FleetNode[] = [];
  for (const device of devices) {
    const node = { device, board: await startSimulator(device, { espruino: false, powered: false }), connectedAt: 0, changes: 0 };
    node.board.on('log', (line) => {
      if (line === 'connected') node.connectedAt = performance.now();
    });
    nodes.push(node);
  }
  return nodes;
}

/** Flips every node's input in turn, evenly spread, until the returned function is called. */
export function startChanges(nodes: FleetNode[]): () => void {
  let due = 0;
  let next = 0;
  let last = performance.now();
  const timer = setInterval(() => {
    const now = performance.now();
    // A late tick catches up, but flips no input twice: that would be a glitch, and rightly no event.
    due = Math.min(nodes.length, due + (nodes.length * (now - last)) / CHANGE_EVERY_MILLISECONDS);
    for (last = now; due >= 1; due--) {
      const node = nodes[next++ % nodes.length];
      node.board.setPin('D4', ++node.changes % 2);
    }
  }, TICK_MILLISECONDS);
  return () => clearInterval(timer);
}
