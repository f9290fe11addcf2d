import { type JSX, render } from 'preact';
import { useEffect } from 'preact/hooks';
import type { NodeView } from '../view.ts';
import { BoardPanel } from './board-panel.tsx';
import { HealthPanel } from './health-panel.tsx';
import { HistoryPanel } from './history-panel.tsx';
import { livePorts } from './ports.ts';
import { useView } from './server.ts';
import { ThingsPanel } from './things-panel.tsx';
import { TrafficPanel } from './traffic-panel.tsx';

const STATUS_NAMES: Record<NodeView['status'], string> = {
  connecting: 'Connecting',
  online: 'Online',
  offline: 'Offline',
  silent: 'No answer',
  'no-broker': 'No broker',
};

function warningFor(node: NodeView, isLive: boolean): string {
  if (!isLive) return 'The dashboard has stopped. This page picks up again when it is back.';
  return node.status === 'offline' ? 'The node is offline. These are the last values that it reported.' : node.problem;
}

function App(): JSX.Element {
  const [view, isLive] = useView();
  useEffect(() => void (document.title = view ? `${view.node.name} · Thinglet` : 'Thinglet'), [view?.node.name]);
  if (!view) return <p class="empty">{isLive ? 'Loading…' : 'The dashboard is not answering, or too many of its pages are open.'}</p>;
  const { node, board } = view;
  const ports = livePorts(view);
  const isOnline = isLive && node.status === 'online';
  const warning = warningFor(node, isLive);
  return (
    <>
      <header class="masthead">
        <img src="/icon.svg" alt="" width={36} height={36} />
        <div>
          <h1>{node.name}</h1>
          <p class="detail">
            {node.key} · {node.broker}
          </p>
        </div>
        <span class={`status ${isLive ? node.status : 'no-broker'}`} role="status">
          {isLive ? STATUS_NAMES[node.status] : 'Stopped'}
        </span>
      </header>
      <main>
        <div class="column">
          <ThingsPanel view={view} ports={ports} isOnline={isOnline} />
          <HistoryPanel ports={ports} isOnline={isOnline} />
        </div>
        <div class="column">
          {board && <BoardPanel board={board} ports={ports} />}
          <HealthPanel node={node} isOnline={isOnline} hasHeap={!board?.isOnNode} />
        </div>
        <TrafficPanel nodeKey={node.key} traffic={view.traffic} />
      </main>
      {warning && (
        <p class="warning" role="alert">
          {warning}
        </p>
      )}
    </>
  );
}

render(<App />, document.getElementById('app')!);
