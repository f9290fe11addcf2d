import { setTimeout as sleep } from 'node:timers/promises';

export async function until(what: string, condition: () => unknown, milliseconds = 90000) {
  for (const deadline = Date.now() + milliseconds; !(await condition()); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting until ${what}.`);
  }
}
