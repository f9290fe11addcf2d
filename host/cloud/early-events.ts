/** Messages held for all nodes together. Later ones are dropped. */
const MAX_HELD = 100000;

/** A kept session delivers its events straight after the login, before anyone can listen. They wait here for their node. */
export class EarlyEvents {
  private readonly held = new Map<string, string[]>();
  private readonly released = new Set<string>();
  private count = 0;

  /** False for a message that is not early, or not an event. */
  hold(topic: string, text: string): boolean {
    if (!topic.startsWith('/api/in/') || !topic.endsWith('/porteventmsg') || this.released.has(topic)) return false;
    if (this.count < MAX_HELD) {
      if (!this.held.has(topic)) this.held.set(topic, []);
      this.held.get(topic)!.push(text);
      this.count++;
    }
    return true;
  }

  release(topic: string): string[] {
    const texts = this.held.get(topic) ?? [];
    this.held.delete(topic);
    this.released.add(topic);
    this.count -= texts.length;
    return texts;
  }
}
