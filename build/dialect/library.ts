/** What Espruino's standard library has and lacks. */

const words = (text: string): string[] => text.trim().split(/\s+/);

export const GLOBALS = new Set(words(`
  undefined NaN Infinity global globalThis arguments eval require Modules process console print trace
  parseInt parseFloat isFinite isNaN btoa atob encodeURIComponent decodeURIComponent
  Array Boolean Date Function JSON Math Number Object Promise RegExp String
  Error InternalError ReferenceError SyntaxError TypeError
  ArrayBuffer ArrayBufferView DataView Float32Array Float64Array Int8Array Int16Array Int32Array
  Uint8Array Uint8ClampedArray Uint16Array Uint24Array Uint32Array
  setTimeout clearTimeout setInterval clearInterval changeInterval getTime setTime getSerial
  E load save reset dump echo setBusyIndicator setSleepIndicator
  Pin HIGH LOW pinMode getPinMode digitalRead digitalWrite digitalPulse analogRead analogWrite shiftOut setWatch clearWatch
  peek8 peek16 peek32 poke8 poke16 poke32 OneWire I2C SPI Serial LoopbackA LoopbackB
`));

/** Pins, buses and chip functions, which only some boards have. */
export const BOARD_GLOBAL = /^([A-D]\d\d?|(LED|BTN)\d?|(I2C|SPI|Serial)\d|USB|ESP32|ESP8266|NodeMCU|Waveform|setDeepSleep)$/;

/** Every static member of these built-ins. */
export const STATIC_MEMBERS = new Map(Object.entries({
  Array: 'isArray',
  ArrayBuffer: '',
  Date: 'now parse',
  JSON: 'parse stringify',
  Math: `E PI LN2 LN10 LOG2E LOG10E SQRT2 SQRT1_2 abs acos asin atan atan2 ceil clip cos exp floor log max min pow randInt random
    round sign sin sqrt tan wrap`,
  Number: 'NaN MAX_VALUE MIN_VALUE NEGATIVE_INFINITY POSITIVE_INFINITY',
  Object: `assign create defineProperties defineProperty entries fromEntries getOwnPropertyDescriptor getOwnPropertyDescriptors
    getOwnPropertyNames getPrototypeOf keys setPrototypeOf values`,
  Promise: 'all reject resolve',
  String: 'fromCharCode',
  Uint8Array: '',
  console: 'debug error info log trace warn',
}).map(([name, members]) => [name, new Set(words(`${members} prototype apply bind call hasOwnProperty`))]));

/** Standard methods that no built-in of Espruino has. */
export const MISSING_METHODS = new Set(words(`
  at copyWithin entries findLast findLastIndex flat flatMap keys reduceRight toReversed toSorted toSpliced values with
  codePointAt localeCompare matchAll normalize toLocaleLowerCase toLocaleUpperCase trimEnd trimLeft trimRight trimStart
  toExponential toPrecision finally isPrototypeOf propertyIsEnumerable
  setUTCDate setUTCFullYear setUTCHours setUTCMilliseconds setUTCMinutes setUTCMonth setUTCSeconds
  toDateString toLocaleDateString toLocaleTimeString toTimeString
`));

export const REMEDIES = new Map(Object.entries({
  Map: 'use an object',
  Set: 'use an object or an array',
  WeakMap: "use an object, and TypeScript's `private` in place of #private names",
  WeakSet: "use an array, and TypeScript's `private` in place of #private names",
  Symbol: 'use a string',
  Buffer: 'use Uint8Array',
  TextEncoder: 'use E.toUint8Array',
  TextDecoder: 'use E.toString',
  RangeError: 'use Error',
  'Array.from': 'use slice or a loop',
  'Object.freeze': "use TypeScript's `as const`",
  'Number.isInteger': 'test value % 1 === 0',
  'Number.isFinite': 'use isFinite',
  'Number.isNaN': 'use isNaN',
  'Math.trunc': 'use Math.floor or value | 0',
  'Promise.race': 'resolve one new Promise from each of them',
  finally: 'give then() two functions',
}));
