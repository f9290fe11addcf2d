import type { Cpu } from './cpu.ts';
import type { Callable, Realm } from './realm.ts';

/** On Espruino every object is an event emitter, and its listeners run after the code that emits has ended. */
export class Events {
  private readonly listeners = new WeakMap<object, Map<string, Callable[]>>();

  constructor(
    realm: Realm,
    private readonly cpu: Cpu,
  ) {
    const change = (target: object, name: string, edit: (listeners: Callable[]) => Callable[]): void => {
      const byName = this.listeners.get(target) ?? new Map<string, Callable[]>();
      this.listeners.set(target, byName.set(name, edit(this.of(target, name))));
    };
    const emit = this.emit.bind(this);
    const forget = (target: object): unknown => this.listeners.delete(target);
    realm.provide(realm.global.Object.prototype, {
      on(this: object, name: string, listener: Callable) {
        if (typeof listener !== 'function') throw new TypeError('Second argument must be a function');
        change(this, name, (listeners) => [...listeners, listener]);
      },
      emit(this: object, name: string, ...parameters: unknown[]) {
        emit(this, name, ...parameters);
      },
      removeListener(this: object, name: string, listener: Callable) {
        change(this, name, (listeners) => listeners.filter((other) => other !== listener));
      },
      removeAllListeners(this: object, name?: string) {
        if (name === undefined) forget(this);
        else change(this, name, () => []);
      },
    });
  }

  of(target: object, name: string): Callable[] {
    return this.listeners.get(target)?.get(name) ?? [];
  }

  /** Queues a call of the present listeners. Removing one later does not stop it. */
  emit(target: object, name: string, ...parameters: unknown[]): void {
    for (const listener of this.of(target, name)) this.cpu.queue(() => listener.apply(target, parameters));
  }
}
