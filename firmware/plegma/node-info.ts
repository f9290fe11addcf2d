import { freeBlocks, monotonicTime, readSettings } from '../../hal/index.ts';
import { isInSafeMode } from '../boot.ts';
import { health } from '../health.ts';
import type { JsonObject } from '../json/reader.ts';
import { backlog } from '../store/backlog.ts';
import { registry } from '../things/registry.ts';
import type { Message } from './inbox.ts';
import { respond } from './outbox.ts';

const enum Plegma {
  EndpointNode = 2,
  CanScan = 2,
  ApiRevision = 1,
}

export function answerNodeInfo(request: Message): void {
  const transient: JsonObject = {
    firmware: BOARD.version,
    board: BOARD.id,
    uptime: Math.floor((monotonicTime() - health.startedAt) / 1000),
    freeMemory: freeBlocks(true),
    reconnects: health.connections - 1,
    dropped: health.droppedEvents,
    refused: health.refusals,
    queued: backlog.nextSerial - backlog.firstSerial,
    errors: health.faults,
    safeMode: isInSafeMode(),
  };
  for (const name in transient) transient[name] = '' + transient[name];
  respond(request, 'nodeinforsp', {
    Name: readSettings().name,
    Type: Plegma.EndpointNode,
    Capabilities: Plegma.CanScan,
    ThingTypes: null,
    ThingsRevNum: registry.thingsRevision,
    SupportedApiRev: Plegma.ApiRevision,
    BlockLibraries: null,
    TransientInfo: transient,
  });
}
