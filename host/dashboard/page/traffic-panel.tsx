import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { decodeEnvelope, parseObject } from '../../cloud/envelope.ts';
import { Flags, thingUidOf } from '../../cloud/messages.ts';
import { readEvents } from '../../cloud/normalise.ts';
import { TRAFFIC_CHARACTERS, type TrafficEntry } from '../view.ts';
import { Panel } from './parts.tsx';

function summaryOf({ name, text }: TrafficEntry, nodeKey: string): string {
  const payload = decodeEnvelope(text)?.payload;
  if (!payload) return text;
  if (name !== 'porteventmsg') return JSON.stringify(payload);
  return readEvents(payload.PortEvents)
    .map((event) => `${thingUidOf(nodeKey, event.PortKey)} = ${event.State}`)
    .join(', ');
}

function detailsOf({ text, retained }: TrafficEntry): string {
  const envelope = decodeEnvelope(text);
  const decoded = envelope?.payload ?? parseObject(text);
  const kind = envelope && envelope.flags !== Flags.None ? `${Flags[envelope.flags]}, SyncId ${envelope.syncId}\n` : '';
  const cut = text.length >= TRAFFIC_CHARACTERS ? `\n(cut after ${TRAFFIC_CHARACTERS} characters)` : '';
  return `${retained ? 'Retained\n' : ''}${kind}${decoded ? `${JSON.stringify(decoded, null, 2)}\n\nOn the wire:\n` : ''}${text}${cut}`;
}

function Message({ entry, nodeKey }: { entry: TrafficEntry; nodeKey: string }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const [summary] = useState(() => summaryOf(entry, nodeKey));
  return (
    <li>
      <details onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          <time>{new Date(entry.time).toTimeString().slice(0, 8)}</time>
          <span class={entry.fromNode ? 'direction up' : 'direction'}>{entry.fromNode ? '↑ from node' : '↓ to node'}</span>
          <b>{entry.name.replace(/^tr50\/.*/, 'tr50')}</b>
          <span class="gist">{summary}</span>
          <span class="bytes">{entry.bytes.toLocaleString()} B</span>
        </summary>
        {isOpen && <pre>{detailsOf(entry)}</pre>}
      </details>
    </li>
  );
}

export function TrafficPanel({ nodeKey, traffic }: { nodeKey: string; traffic: TrafficEntry[] }): JSX.Element {
  const [frozen, setFrozen] = useState<TrafficEntry[]>();
  const [eventsOnly, setEventsOnly] = useState(false);
  const shown = (frozen ?? traffic).filter((entry) => !eventsOnly || entry.name === 'porteventmsg').reverse();
  const tools = (
    <>
      <label class="active">
        <input type="checkbox" checked={eventsOnly} onChange={(event) => setEventsOnly(event.currentTarget.checked)} />
        Events only
      </label>
      <button type="button" onClick={() => setFrozen(frozen ? undefined : traffic)}>
        {frozen ? 'Resume' : 'Pause'}
      </button>
    </>
  );
  return (
    <Panel id="traffic" title="Traffic" tools={tools}>
      {shown.length === 0 && <p class="empty">Nothing on the wire yet.</p>}
      <ol class="traffic">
        {shown.map((entry) => (
          <Message key={`${entry.id} ${entry.time}`} entry={entry} nodeKey={nodeKey} />
        ))}
      </ol>
    </Panel>
  );
}
