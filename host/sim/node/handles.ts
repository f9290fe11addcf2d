/** Timers or watches by id. Like Espruino, this reuses ids, so clearing a stale one can hit a stranger. */
export class Handles {
  private readonly stops = new Map<number, () => void>();

  constructor(private readonly strict: boolean) {}

  get size(): number {
    return this.stops.size;
  }

  add(stop: () => void): number {
    const id = Math.max(0, ...this.stops.keys()) + 1;
    this.stops.set(id, stop);
    return id;
  }

  /** Whether `id` still belongs to the handle that was added with `stop`. */
  holds(id: number, stop: () => void): boolean {
    return this.stops.get(id) === stop;
  }

  /** Takes the arguments of `clearTimeout` or `clearWatch`: none at all means every handle. */
  clear(...given: unknown[]): void {
    if (given.length > 0 && given[0] === undefined) throw new Error('Clearing undefined is not allowed');
    for (const id of given.length > 0 ? [given[0] as number] : [...this.stops.keys()]) {
      if (this.strict && !this.stops.has(id)) throw new Error(`Unknown Watch ${id}`);
      this.stops.get(id)?.();
      this.stops.delete(id);
    }
  }
}
