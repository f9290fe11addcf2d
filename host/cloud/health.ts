// A node's TransientInfo, for people to read. It imports nothing, so that the dashboard's page can use it too.

export function formatDuration(seconds: number): string {
  const [days, hours, minutes] = [seconds / 86400, (seconds / 3600) % 24, (seconds / 60) % 60].map(Math.floor);
  if (days > 0) return `${days} d ${hours} h`;
  if (hours > 0) return `${hours} h ${minutes} min`;
  return minutes > 0 ? `${minutes} min ${Math.floor(seconds % 60)} s` : `${Math.floor(seconds)} s`;
}

const LABELS = new Map([
  ['firmware', 'Firmware'],
  ['board', 'Board'],
  ['uptime', 'Uptime'],
  ['freeMemory', 'Free blocks'],
  ['reconnects', 'Reconnects'],
  ['dropped', 'Dropped'],
  ['refused', 'Refused'],
  ['queued', 'Queued'],
  ['errors', 'Errors'],
  ['safeMode', 'Safe mode'],
]);

/** Labels and values. Entries that Thinglet does not know keep their own names. */
export function describeHealth(info: Record<string, string>): [label: string, value: string][] {
  return Object.entries(info).map(([name, value]) => {
    const isCount = /^\d+(\.\d+)?$/.test(value);
    if (isCount && name === 'uptime') value = formatDuration(Number(value));
    if (name === 'safeMode') value = /^(true|1)$/i.test(value) ? 'yes' : /^(false|0|)$/i.test(value) ? 'no' : value;
    return [LABELS.get(name) ?? name, value];
  });
}
