import type { Realm } from './realm.ts';

const ISO_DATE = /^\s*(\d+)-(\d+)-(\d+)(?:T(\d+)(?::(\d+)(?::(\d+(?:\.\d*)?)(?:Z|([-+])(\d\d):?(\d\d)?)?)?)?)?/;
const FIELDS = ['Date', 'Day', 'FullYear', 'Hours', 'Milliseconds', 'Minutes', 'Month', 'Seconds'];

/** Espruino checks no field's range, ignores what follows, and gives 0 for text that is no date. */
function parseDate(text: unknown): number {
  const match = typeof text === 'string' && ISO_DATE.exec(text);
  if (!match) return 0;
  const [year, month, day, hours, minutes, seconds, , zoneHours, zoneMinutes] = match.slice(1).map((field) => Number(field) || 0);
  const zone = (match[7] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  return Date.UTC(year, month - 1, day, hours, minutes - zone) + Math.trunc(seconds * 1000);
}

/** Dates on the board's own clock, whose time zone is UTC. Call this before the UTC methods are removed. */
export function installDate(realm: Realm, now: () => number): void {
  const Native = realm.global.Date;
  const methods = Native.prototype as unknown as Record<string, unknown>;
  for (const field of FIELDS) {
    for (const verb of ['get', 'set']) if (methods[`${verb}UTC${field}`]) methods[verb + field] = methods[`${verb}UTC${field}`];
  }
  realm.provide(Native.prototype, { getTimezoneOffset: () => 0 });

  const constructor = realm.native((...fields: [unknown?, ...number[]]) => {
    if (fields.length > 1) return new Native(Date.UTC(...(fields as [number, number])));
    return new Native(typeof fields[0] === 'string' ? parseDate(fields[0]) : Number(fields[0] ?? now()));
  });
  constructor.prototype = Native.prototype;
  realm.define(realm.global, 'Date', realm.provide(constructor, { now, parse: parseDate }));
}
