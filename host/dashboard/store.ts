import type { ServerResponse } from 'node:http';
import type { Traffic } from '../cloud/index.ts';
import { TRAFFIC_CHARACTERS, TRAFFIC_ENTRIES, type View, type ViewPatch } from './view.ts';

/** Changes within this time go out together, so that a busy node cannot swamp the page. */
const BATCH_MILLISECONDS = 40;
/** A page this far behind is cut off. It reconnects by itself, and starts from a whole view. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;

/** The view, and the open pages that follow it as server-sent events. */
export class Store {
  private readonly pages = new Set<ServerResponse>();
  private patch: ViewPatch = {};
  private timer: NodeJS.Timeout | undefined;
  private lastTrafficId = 0;

  constructor(readonly view: View) {}

  get pageCount(): number {
    return this.pages.size;
  }

  update(change: Omit<ViewPatch, 'traffic'>): void {
    Object.assign(this.view, change);
    this.queue(change);
  }

  addTraffic({ text, ...traffic }: Traffic): void {
    const entry = {
      ...traffic,
      id: ++this.lastTrafficId,
      time: Date.now(),
      bytes: Buffer.byteLength(text),
      text: text.slice(0, TRAFFIC_CHARACTERS),
    };
    this.view.traffic = [...this.view.traffic, entry].slice(-TRAFFIC_ENTRIES);
    this.queue({ traffic: [...(this.patch.traffic ?? []), entry].slice(-TRAFFIC_ENTRIES) });
  }

  follow(page: ServerResponse): void {
    this.flush();
    page.writeHead(200, { 'Content-Type': 'text/event-stream' });
    page.write(`retry: 1000\nevent: view\ndata: ${JSON.stringify(this.view)}\n\n`);
    this.pages.add(page.on('close', () => this.pages.delete(page)));
  }

  flush(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    const event = `event: patch\ndata: ${JSON.stringify(this.patch)}\n\n`;
    [this.patch, this.timer] = [{}, undefined];
    for (const page of this.pages) {
      if (page.writableLength > MAX_BACKLOG_BYTES) page.destroy();
      else page.write(event);
    }
  }

  private queue(change: ViewPatch): void {
    Object.assign(this.patch, change);
    this.timer ??= setTimeout(() => this.flush(), BATCH_MILLISECONDS).unref();
  }
}
