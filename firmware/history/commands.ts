/** The three TR50 commands. */
import { wallTime } from '../../hal/index.ts';
import { refreshPort } from '../drivers/index.ts';
import { causeOf } from '../health.ts';
import { booleanOf } from '../json/number.ts';
import { isObject, type JsonObject } from '../json/reader.ts';
import { quote, textOf } from '../json/text.ts';
import { needBlocks } from '../limits.ts';
import { queueEvent } from '../plegma/events.ts';
import { slotBytes } from '../store/slots.ts';
import { BLOCKS_PER_BYTE } from '../things/stored.ts';
import { Driver, type Port, portUidOf } from '../things/port.ts';
import { readThing, registry, type Thing, thingName } from '../things/registry.ts';
import { observe, parseState } from '../things/values.ts';
import { ownerOf } from './archive.ts';
import { bucketMs, Open, SKEW_MS } from './buckets.ts';
import { CALCULATIONS, type Query } from './query.ts';
import { settleHistory } from './recorder.ts';
import { formatTime, parseDuration, parseTime } from './times.ts';

export const enum Tr50Error {
  Unreadable = -90001,
  UnknownCommand = -90002,
  BadParameter = -90003,
  NotNow = -90004,
  NotFound = -90008,
}

/** Thrown by a command. */
export type Tr50Failure = [Tr50Error, string];

function refuseParameter(name: string, reason: string): never {
  throw [Tr50Error.BadParameter, name + ' ' + reason];
}

function textParameter(params: JsonObject, name: string): string {
  if (params[name] && typeof params[name] === 'object') refuseParameter(name, 'must be text');
  return textOf(params[name]);
}

function choiceParameter(params: JsonObject, name: string, choices: string): number {
  const index = choices.split(' ').indexOf(textParameter(params, name));
  if (index < 0) refuseParameter(name, 'must be one of: ' + choices);
  return index;
}

function timeParameter(params: JsonObject, name: string, otherwise: number): number {
  const time = textParameter(params, name) ? parseTime(params[name]) : otherwise;
  if (isNaN(time)) refuseParameter(name, 'must be an RFC 3339 time');
  return time;
}

function needClock(): number {
  const now = wallTime();
  if (!now) throw [Tr50Error.NotNow, 'the clock is not set'];
  return now;
}

function hasIdentifiers(thing: Thing, identifiers: string[], params: JsonObject): boolean {
  return identifiers.every((name) =>
    thing.Config.some((entry) => entry.Name === name && typeof entry.Value !== 'object' && textOf(entry.Value) === textOf(params[name])),
  );
}

function findProperty(params: JsonObject): Port {
  const key = textParameter(params, 'key');
  const thingKey = textParameter(params, 'thingKey');
  const identifiers = 'thingId esn iccid imei imsi meid msisdn'.split(' ').filter((name) => textParameter(params, name));
  const ports: Port[] = [];
  let things = 0;
  if (!key) refuseParameter('key', 'is missing');
  for (const name in registry.things) {
    if (thingKey && name !== thingName(thingKey) && registry.keyPrefix + name !== thingName(thingKey)) continue;
    needBlocks(slotBytes(registry.things[name]) * BLOCKS_PER_BYTE);
    const thing = readThing(registry.things[name])[1];
    if (!hasIdentifiers(thing, identifiers, params)) continue;
    things++;
    const byUid = thing.Ports.filter((port) => portUidOf(port.PortKey) === key);
    (byUid.length ? byUid : thing.Ports.filter((port) => port.Name === key)).forEach((port) => ports.push(registry.ports[port.PortKey]));
  }
  const identifier = thingKey ? 'thingKey' : identifiers[0];
  const missing = identifier && !things ? identifier : 'key';
  if (!ports.length) throw [Tr50Error.NotFound, missing + ' ' + quote(params[missing]) + ' not found'];
  if (ports.length > 1) refuseParameter('key', quote(key) + ' is not unique: name the Thing');
  return ports[0];
}

function prepareQuery(port: Port, params: JsonObject): Query {
  const calculation = choiceParameter(params, 'calc', CALCULATIONS);
  const series = choiceParameter(params, 'series', 'hour day');
  const splits = textParameter(params, 'split') ? booleanOf(params.split) : 0;
  if (isNaN(splits)) refuseParameter('split', 'must be true or false');
  const now = wallTime();
  let start = timeParameter(params, 'start', 0);
  if (textParameter(params, 'last')) {
    if (params.start || params.end) refuseParameter('last', 'cannot go with start or end');
    const duration = parseDuration(params.last);
    if (!(duration > 0)) refuseParameter('last', 'must be a duration such as 1h30m');
    start = needClock() - duration;
  } else if (!params.start) refuseParameter('start', 'or last is needed');
  const end = timeParameter(params, 'end', Infinity);
  if (end < start) refuseParameter('end', 'is before start');
  if (!port.open) refuseParameter('key', 'names a port without calcAggregates');
  settleHistory(port);
  const size = bucketMs(series);
  // A publish may be stamped a little ahead of this clock.
  const latest = now ? Math.max(now, Math.min(port.open[Open.At], now + SKEW_MS)) : Infinity;
  return {
    id: ownerOf(port),
    open: new Float64Array(port.open),
    askedAt: port.dormant ? 0 : now,
    series,
    calculation,
    firstBucket: Math.max(0, Math.floor(start / size)),
    lastBucket: Math.floor(Math.min(end, latest, 1e14) / size),
    splits,
  };
}

function publishProperty(port: Port, params: JsonObject): void {
  if (port.driver !== Driver.Virtual) refuseParameter('key', 'names a port with a driver: only virtual ports can be published to');
  if (params.value === undefined || params.value === null) refuseParameter('value', 'is missing');
  let value;
  try {
    value = parseState(port, params.value);
  } catch (error) {
    refuseParameter('value', causeOf(error));
  }
  if (port.dormant) throw [Tr50Error.NotNow, 'the port has not started'];
  const now = port.open ? needClock() : wallTime();
  const last = port.open ? port.open[Open.At] : port.changedAt || 0;
  const time = timeParameter(params, 'ts', last - now < SKEW_MS ? Math.max(now, last) : now);
  if (now && time > now + SKEW_MS) refuseParameter('ts', 'is in the future');
  if (params.ts && time < 1) refuseParameter('ts', 'is before 1970');
  if (time < last && (port.open || params.ts)) refuseParameter('ts', 'is older than the last sample');
  const changed = value !== port.current;
  port.current = value;
  if (changed && port.active) queueEvent(port);
  observe(port, time);
}

/** The reply's `params`, or the query that will give them. Throws a `Tr50Failure`. */
export function runCommand(command: unknown): JsonObject | Query | undefined {
  if (!isObject(command)) throw [Tr50Error.Unreadable, 'a command must be an object'];
  const index = ['property.aggregate', 'property.publish', 'property.current'].indexOf(command.command as string);
  if (index < 0) throw [Tr50Error.UnknownCommand, 'unknown command ' + quote(command.command)];
  const params = command.params;
  if (!isObject(params)) refuseParameter('params', 'must be an object');
  const port = findProperty(params);
  if (index === 0) return prepareQuery(port, params);
  if (index === 1) return void publishProperty(port, params);
  refreshPort(port);
  if (port.current === undefined) throw [Tr50Error.NotFound, 'key ' + quote(params.key) + ' has no value yet'];
  return { value: port.current, ts: formatTime((port.driver === Driver.Virtual ? port.changedAt : wallTime()) || 0) };
}
