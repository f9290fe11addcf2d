// Espruino reads and prints numbers digit by digit in floating point, so its results differ from Node's in the last places.

const DECIMALS = 11;
/** Printing stops once the rest of the fraction is below this. */
const NEGLIGIBLE = 1e-7;

function wholeDigits(value: number): [digits: string, fraction: number] {
  let place = 1;
  while (place * 10 <= value) place *= 10;
  let digits = '';
  for (; place >= 1; place /= 10) {
    const digit = Math.trunc(value / place);
    digits += digit;
    value -= digit * place;
  }
  return [digits, value];
}

function scientific(value: number): [mantissa: number, exponent: number] {
  let exponent = 0;
  if (value >= 1e21) {
    for (; value > 1e5; exponent += 5) value /= 1e5;
    for (; value > 10; exponent++) value /= 10;
  } else if (value < 1e-6) {
    for (; value < 1e-5; exponent -= 5) value *= 1e5;
    for (; value < 1; exponent--) value *= 10;
  }
  return [value, exponent];
}

/** A number as Espruino prints it; with `fixed`, as its `toFixed` does, whose rounding never carries. */
export function printNumber(value: number, fixed?: number): string {
  if (!Number.isFinite(value) || (Number.isSafeInteger(value) && fixed === undefined)) return String(value);
  if (value < 0) return `-${printNumber(-value, fixed)}`;
  const [mantissa, exponent] = fixed === undefined ? scientific(value) : [value, 0];
  const nearlyWhole = mantissa < 2 ** 31 && Math.trunc(mantissa + NEGLIGIBLE) > mantissa;
  const [whole, fraction] = wholeDigits(nearlyWhole ? Math.ceil(mantissa) : mantissa);
  let decimals = '';
  for (let rest = fraction * 10; decimals.length < (fixed ?? (rest > NEGLIGIBLE ? DECIMALS : 0));) {
    const digit = Math.trunc(rest + (decimals.length + 1 === fixed ? 0.5 : 1e-8));
    decimals += Math.min(digit, 9);
    rest = (rest - digit) * 10;
  }
  return whole + (decimals && `.${decimals}`) + (exponent ? `e${exponent > 0 ? '+' : ''}${exponent}` : '');
}

/** A leading zero means octal, unless an 8, a 9 or a point follows. */
const NUMBER = /^[\t-\r ]*([-+]?)(?:0x([\da-f]+)|0b([01]+)|0o([0-7]+)|0([0-7]+)(?![\d.e])|(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([-+]?\d*))?)/i;

/** Reads the number at the start of `text`, and says how many characters it took. */
export function readNumber(text: string): [value: number, length: number] {
  const match = NUMBER.exec(text);
  if (!match) return [NaN, 0];
  const [all, sign, hexadecimal, binary, octal, bareOctal, whole, decimals = '', power] = match;
  let value = 0;
  if (whole === undefined) {
    value = hexadecimal ? parseInt(hexadecimal, 16) : binary ? parseInt(binary, 2) : parseInt(octal ?? bareOctal, 8);
  } else {
    for (const digit of whole) value = value * 10 + Number(digit);
    let place = 0.1;
    for (const digit of decimals) {
      value += place * Number(digit);
      place /= 10;
    }
    // Past 700 either way, every number has become zero or infinite.
    const exponent = Math.max(-700, Math.min(Number(power) || 0, 700));
    for (let step = 0; step < Math.abs(exponent); step++) value = exponent > 0 ? value * 10 : value / 10;
  }
  return [sign === '-' ? -value : value, all.length];
}

const LONGEST_NUMBER = 63;

/** Espruino's unary plus. */
export function toNumber(value: unknown): number {
  if (typeof value !== 'string' || value === '' || /^-?Infinity$/.test(value)) return Number(value);
  if (value.length > LONGEST_NUMBER) throw new Error('String too big to convert to number');
  const [number, length] = readNumber(value);
  return length === value.length ? number : NaN;
}

/** Espruino's conversion to a string. */
export function toText(value: unknown): string {
  return typeof value === 'number' ? printNumber(value) : String(value);
}

/** Espruino's binary plus. */
export function add(left: unknown, right: unknown): unknown {
  if (typeof left === 'string') return left + toText(right);
  return typeof right === 'string' ? toText(left) + right : (left as number) + (right as number);
}
