/** A long answer is made twice, and its values must not change in between. One string holds them in the least RAM. */
import { refreshPort } from '../drivers/index.ts';
import { needBlocks } from '../limits.ts';
import { activeSet, hasKey } from '../things/gate.ts';
import type { Port } from '../things/port.ts';
import { eachPort, registry } from '../things/registry.ts';
import { formatState } from '../things/values.ts';

/** An empty line, and then one for each port: its id, State and RevNum with quotes between them, and one more quote if it is active. */
export type Snapshot = string;

/** For making one port's part of an answer. */
const ANSWER_BLOCKS = 70;

export function takeSnapshot(wanted: (port: Port, active: boolean) => boolean): Snapshot {
  const activeKeys = activeSet();
  let snapshot = '\n';
  eachPort((port) => {
    const active = hasKey(activeKeys, port.localKey);
    if (!wanted(port, active)) return;
    refreshPort(port);
    snapshot += port.id + '"' + formatState(port) + '"' + Math.max(port.revision, port.heardRevision || 0) + (active ? '"\n' : '\n');
  });
  needBlocks(ANSWER_BLOCKS);
  return snapshot;
}

/** State, RevNum, and a third element if the port is active. Undefined if the port was not wanted. */
export function stateIn(snapshot: Snapshot, localKey: string): string[] | undefined {
  const start = snapshot.lastIndexOf('\n' + registry.ports[localKey].id + '"');
  return start < 0 ? undefined : snapshot.substring(start, snapshot.indexOf('\n', start + 1)).split('"').slice(1);
}
