import { InvalidArgumentError, Option } from 'commander';

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60000 };
const MAX_TIMEOUT = 3600000;

function parseTimeout(text: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)\s*(ms|s|m)?$/.exec(text) ?? [];
  const milliseconds = Number(amount) * UNITS[unit];
  if (!(milliseconds >= 1 && milliseconds <= MAX_TIMEOUT)) throw new InvalidArgumentError('Give a time from 1ms to 60m, such as 5s.');
  return milliseconds;
}

export function timeoutOption(): Option {
  return new Option('--timeout <time>', 'how long to wait for the broker and for each answer (default: 15s)').argParser(parseTimeout);
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function portOption(description: string): Option {
  return new Option('--port <number>', description).argParser(wholeNumber(0, 65535));
}

export function espruinoOption(): Option {
  return new Option('--espruino <command>', 'run the simulated board on a real Espruino for Linux').env('ESPRUINO');
}

export function dashboardPortOption(): Option {
  return portOption("the dashboard's port (default: 8400, or a free one if that is taken)");
}
