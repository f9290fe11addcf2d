export interface Spread {
  median: number;
  /** The 10th and 90th percentiles. */
  low: number;
  high: number;
}

function percentile(values: number[], share: number): number {
  if (!values.length) throw new Error('Nothing was measured');
  return [...values].sort((first, second) => first - second)[Math.round(share * (values.length - 1))];
}

export function median(values: number[]): number {
  return percentile(values, 0.5);
}

export function spreadOf(values: number[]): Spread {
  return { median: Math.round(median(values)), low: Math.round(percentile(values, 0.1)), high: Math.round(percentile(values, 0.9)) };
}
