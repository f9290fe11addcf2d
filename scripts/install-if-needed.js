// Lets `npm start` and `npm test` work on a fresh clone. It runs before anything is installed, so it imports only from Node.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);

function readJson(path) {
  try {
    return JSON.parse(readFileSync(new URL(path, root), 'utf8'));
  } catch {
    return undefined;
  }
}

// Versions are compared, not dates, which a checkout or a copy changes. Optional packages are those of other platforms.
const locked = Object.entries(readJson('package-lock.json')?.packages ?? {});
const stale = locked.find(([path, { version, optional }]) => path && !optional && readJson(`${path}/package.json`)?.version !== version);

if (stale) {
  console.error(`Installing dependencies, because ${stale[0]} is missing or out of date.`);
  // The flags undo NODE_ENV=production, and options that the outer npm command passes down.
  const command = 'npm ci --include=dev --no-dry-run --no-global --no-audit --no-fund';
  process.exitCode = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', process.stderr, process.stderr] }).status ?? 1;
}
