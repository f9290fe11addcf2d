import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Controller, RemoteNode } from '../cloud/index.ts';
import { listenOnLoopback, preferPort } from '../demo/loopback.ts';
import { UserError } from '../user-error.ts';
import { createActions } from './actions.ts';
import { loadAssets } from './assets.ts';
import { BoardMonitor, type SimulatedBoard } from './board-monitor.ts';
import { checkCaller, HttpError, readJsonBody, SECURITY_HEADERS } from './guard.ts';
import { NodeMonitor } from './node-monitor.ts';
import { Store } from './store.ts';
import type { Actions } from './view.ts';

export const USUAL_PORT = 8400;
export const MAX_PAGES = 16;
/** Each reading wakes the node, so health is read seldom, and only while a page is open. */
const HEALTH_MILLISECONDS = 60000;

export interface DashboardOptions {
  controller: Controller;
  /** With the `traffic` option, for the page to show both directions. */
  node: RemoteNode;
  /** Shown until the node gives its own. */
  name: string;
  pins: string[];
  board?: SimulatedBoard;
  /** The default is the usual port, or a free one if that is taken. */
  port?: number;
}

export interface Dashboard {
  url: string;
  stop(): Promise<void>;
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(value));
}

function sendFailure(request: IncomingMessage, response: ServerResponse, error: unknown): void {
  if (response.destroyed) return;
  if (!request.complete) response.setHeader('Connection', 'close');
  if (error instanceof HttpError) return sendJson(response, error.status, { error: error.message });
  if (error instanceof UserError) return sendJson(response, 409, { error: error.message });
  console.error(error);
  sendJson(response, 500, { error: 'The dashboard failed. Its terminal has the details.' });
}

/** Serves a live page for one node, on the loopback interface. */
export async function startDashboard({ controller, node, name, pins, board, port }: DashboardOptions): Promise<Dashboard> {
  const assets = await loadAssets();
  const server = createServer();
  await (port === undefined ? preferPort(USUAL_PORT, (tried) => listenOnLoopback(server, tried)) : listenOnLoopback(server, port));
  const bound = (server.address() as AddressInfo).port;

  const store = new Store({
    node: { key: node.key, name, broker: controller.address, status: 'connecting', problem: '', health: {}, healthTime: 0, canScan: false },
    things: [],
    ports: [],
    pins,
    traffic: [],
  });
  const monitor = new NodeMonitor(controller, node, store);
  const boardMonitor = board && new BoardMonitor(board, pins, store);
  const actions = createActions(store, monitor, boardMonitor);
  const healthTimer = setInterval(() => store.pageCount > 0 && void monitor.refreshHealth(), HEALTH_MILLISECONDS);

  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const [path] = (request.url ?? '').split('?');
    const action = path.startsWith('/api/') ? path.slice('/api/'.length) : undefined;
    checkCaller(request, bound, action !== undefined);
    const asset = assets.get(path);
    const isAction = action !== undefined && Object.hasOwn(actions, action);
    if (!asset && !isAction && action !== 'events') throw new HttpError(404, 'There is no such page.');
    if (request.method !== (isAction ? 'POST' : 'GET')) throw new HttpError(405, `Use ${isAction ? 'POST' : 'GET'}.`);
    if (asset) return void response.writeHead(200, { 'Content-Type': asset.type }).end(asset.body);
    if (!isAction) {
      if (store.pageCount >= MAX_PAGES) throw new HttpError(503, `At most ${MAX_PAGES} pages may be open.`);
      if (store.view.node.status === 'online' && Date.now() - store.view.node.healthTime > HEALTH_MILLISECONDS)
        void monitor.refreshHealth();
      return store.follow(response);
    }
    const result = await actions[action as keyof Actions](await readJsonBody(request));
    // The page should have the effect before it has the answer, or a switch would flick back for a moment.
    store.flush();
    sendJson(response, 200, result ?? null);
  };
  server.on('request', (request, response) => {
    for (const [header, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(header, value);
    serve(request, response).catch((error) => sendFailure(request, response, error));
  });

  const stop = async (): Promise<void> => {
    clearInterval(healthTimer);
    monitor.stop();
    boardMonitor?.stop();
    const closed = new Promise((resolve) => server.close(resolve));
    server.closeAllConnections();
    await closed;
  };
  return { url: `http://127.0.0.1:${bound}/`, stop };
}
