import vm from 'node:vm';
import { PowerLost } from './cpu.ts';
import { add, toNumber } from './numbers.ts';
import { Helper, translate } from './translate.ts';

export type Callable = (...parameters: unknown[]) => unknown;
/** Host functions, which declare the types that they expect of firmware. */
export type Natives = Record<string, (...parameters: never[]) => unknown>;

const CACHE_ENTRIES = 4096;

/** Remembers results by their input. The bound matters only for code that is made up at run time. */
function cached<T>(make: (code: string) => T): (code: string) => T {
  const results = new Map<string, T>();
  return (code) => {
    let result = results.get(code);
    if (result === undefined) {
      if (results.size >= CACHE_ENTRIES) results.clear();
      results.set(code, (result = make(code)));
    }
    return result;
  };
}

// Shared by all simulators of a process, so a fleet compiles its firmware once.
const translated = cached(translate);
const compiled = cached((code) => new vm.Script(translated(code), { filename: 'firmware' }));

const HELPERS = [Helper.Add, Helper.ToNumber, Helper.Translate].join();
/** Top-level `let` makes the helpers visible to all code without putting them on `global`. */
const DECLARE_HELPERS = new vm.Script(`let ${HELPERS}; (helpers) => { [${HELPERS}] = helpers; }`);

/** A fresh set of JavaScript globals for one boot, and the means to hand it values of its own kind. */
export class Realm {
  readonly global: typeof globalThis;
  private readonly context: vm.Context;
  /** The constructors as they were before Espruino's replaced them. */
  private readonly original: Record<string, unknown>;

  /** Once `halted` holds, every host function throws, so firmware that catches the loss of power can do nothing more. */
  constructor(private readonly halted: () => boolean) {
    // Where Node can, the global object is an ordinary one, which is many times faster.
    this.context = vm.createContext(vm.constants?.DONT_CONTEXTIFY);
    this.global = vm.runInContext('globalThis', this.context) as typeof globalThis;
    const { Error, TypeError, SyntaxError } = this.global;
    this.original = { Error, TypeError, SyntaxError };
    const prepare = (code: unknown): unknown => (typeof code === 'string' ? translated(code) : code);
    (DECLARE_HELPERS.runInContext(this.context) as Callable)([add, this.native(toNumber), this.native(prepare)]);
    this.replaceFunctionConstructor();
  }

  run(code: string): unknown {
    return compiled(code).runInContext(this.context, { displayErrors: false });
  }

  object<T extends object>(members: T): T {
    return Object.assign(new this.global.Object(), members);
  }

  array<T>(elements: Iterable<T>): T[] {
    const list = new this.global.Array<T>();
    for (const element of elements) list.push(element);
    return list;
  }

  bytes(data: ArrayLike<number>): Uint8Array {
    return new this.global.Uint8Array(data);
  }

  /** Adds host functions to `target` as built-ins: they are not listed among its keys. */
  provide<T extends object>(target: T, natives: Natives): T {
    for (const [name, native] of Object.entries(natives)) this.define(target, name, this.native(native));
    return target;
  }

  /** An object of built-in functions. */
  module(natives: Natives): object {
    return this.provide(this.object({}), natives);
  }

  define(target: object, name: string, value: unknown): void {
    Object.defineProperty(target, name, { value, writable: true, configurable: true, enumerable: false });
  }

  /** Wraps a host function, so that its errors reach firmware as errors of this realm. */
  native(host: Natives[string]): Callable {
    const { halted, original } = this;
    return function (this: unknown, ...parameters) {
      if (halted()) throw new PowerLost();
      try {
        return Reflect.apply(host, this, parameters);
      } catch (error) {
        if (!(error instanceof Error) || error instanceof PowerLost) throw error;
        throw new ((original[error.name] ?? original.Error) as ErrorConstructor)(error.message);
      }
    };
  }

  private replaceFunctionConstructor(): void {
    const factory = cached((code) => this.run(`(function(){return function(${code}\n}})`) as Callable);
    const constructor = this.native((...parts: string[]) => factory(`${parts.slice(0, -1).join()}){${parts.at(-1) ?? ''}`)());
    constructor.prototype = this.global.Function.prototype;
    this.define(this.global, 'Function', constructor);
  }
}
