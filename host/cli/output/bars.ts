const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A bar for each value, drawn from zero, or from the lowest value if that is below zero. */
export function bars(values: number[], width: number): string[] {
  const low = values.reduce((lowest, value) => Math.min(lowest, value), 0);
  const high = values.reduce((highest, value) => Math.max(highest, value), 0);
  return values.map((value) => {
    const eighths = high === low ? 0 : Math.round(((value - low) / (high - low)) * width * 8);
    return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7];
  });
}
