// The seven calculations, written plainly over the raw samples. It shares nothing with the firmware.

export interface Trace {
  /** `[time, value]`, in order. */
  samples: number[][];
  /** `[from, to]` for each stretch in which the board was off. */
  outages: number[][];
}

const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
const overlap = (from: number, to: number, start: number, end: number) => Math.max(0, Math.min(to, end) - Math.max(from, start));

function calculate({ samples, outages }: Trace, calc: string, start: number, end: number, now: number) {
  const values = samples.filter(([time]) => time >= start && time < end).map(([, value]) => value);
  const stretches = samples.map(([time, value], index) => {
    const [from, to] = [Math.max(time, start), Math.min(samples[index + 1]?.[0] ?? now, end)];
    return { value, weight: overlap(from, to, start, end) - sum(outages.map(([off, on]) => overlap(from, to, off, on))) };
  });
  if (calc.endsWith('wavg')) {
    const counted = stretches.filter(({ value }) => calc === 'wavg' || value !== 0);
    return sum(counted.map(({ value, weight }) => value * weight)) / sum(counted.map(({ weight }) => weight));
  }
  if (!values.length) return NaN;
  return { avg: sum(values) / values.length, sum: sum(values), max: Math.max(...values), min: Math.min(...values), count: values.length }[calc]!;
}

/** `[start, value]` for each bucket of `size` milliseconds that has something to report at `now`. */
export function aggregate(trace: Trace, calc: string, size: number, now: number) {
  const result: number[][] = [];
  for (let start = Math.floor(trace.samples[0]?.[0] / size) * size; start <= now; start += size) {
    const value = calculate(trace, calc, start, start + size, now);
    if (!Number.isNaN(value)) result.push([start, value]);
  }
  return result;
}
