import type { Cpu } from './cpu.ts';
import type { Callable, Realm } from './realm.ts';

type Settle = (value?: unknown) => void;

/**
 * Promises on the board's own event queue. Node's would run outside virtual time and after a loss
 * of power, and an unhandled rejection in an app would end the whole process.
 */
export function installPromise(realm: Realm, cpu: Cpu): void {
  class BoardPromise {
    private outcome?: { fulfilled: boolean; value: unknown };
    private readonly reactions: (() => void)[] = [];
    private handled = false;

    constructor(executor: (resolve: Settle, reject: Settle) => void) {
      let decided = false;
      const decide = (fulfilled: boolean) => (value?: unknown) => {
        if (!decided) this.settle(fulfilled, value);
        decided = true;
      };
      try {
        executor(decide(true), decide(false));
      } catch (error) {
        decide(false)(error);
      }
    }

    static resolve(value: unknown): BoardPromise {
      return new BoardPromise((resolve) => resolve(value));
    }

    static reject(reason: unknown): BoardPromise {
      return new BoardPromise((_, reject) => reject(reason));
    }

    static all(promises: unknown[]): BoardPromise {
      return new BoardPromise((resolve, reject) => {
        const values = realm.array<unknown>([]);
        let missing = promises.length;
        if (missing === 0) resolve(values);
        promises.forEach((promise, index) => {
          BoardPromise.resolve(promise).then((value) => {
            values[index] = value;
            if (--missing === 0) resolve(values);
          }, reject);
        });
      });
    }

    then(onFulfilled?: Callable, onRejected?: Callable): BoardPromise {
      this.handled = true;
      return new BoardPromise((resolve, reject) => {
        const react = (): void => {
          const { fulfilled, value } = this.outcome!;
          const handler = fulfilled ? onFulfilled : onRejected;
          try {
            if (handler) resolve(handler(value));
            else (fulfilled ? resolve : reject)(value);
          } catch (error) {
            reject(error);
          }
        };
        if (this.outcome) cpu.queue(react);
        else this.reactions.push(react);
      });
    }

    catch(onRejected: Callable): BoardPromise {
      return this.then(undefined, onRejected);
    }

    private settle(fulfilled: boolean, value: unknown): void {
      if (fulfilled && value instanceof BoardPromise) {
        value.then(
          (result) => this.settle(true, result),
          (reason) => this.settle(false, reason),
        );
        return;
      }
      this.outcome = { fulfilled, value };
      for (const react of this.reactions.splice(0)) cpu.queue(react);
      cpu.queue(() => {
        if (!fulfilled && !this.handled) throw new realm.global.Error(`Unhandled promise rejection: ${String(value)}`);
      });
    }
  }

  realm.define(realm.global, 'Promise', BoardPromise);
}
