/** Wake-ups and traffic, counted on the Node engine in virtual time. No current is measured. */
import { type Rig, startRig } from '../test/support/rig.ts';
import { analog, input } from '../test/support/things.ts';

export interface Activity {
  /** Times that a timer, a watch or incoming data ran firmware code. */
  wakeUps: number;
  bytesSent: number;
}

const MINUTE_MS = 60_000;
const SWITCHES = ['D4', 'D5', 'D13', 'D14', 'D16', 'D17', 'D18', 'D19', 'D21', 'D22', 'D23', 'D27'];
const SENSORS = ['D32', 'D33', 'D34', 'D35'];

/** An ESP32 with a keep-alive of 60 s, twelve switches and four sensors that are sampled each minute. */
const THINGS = [...SWITCHES.map((pin) => input(pin, pin)), ...SENSORS.map((pin) => analog(pin, pin, { interval: MINUTE_MS }))];

/** Each switch changes once in twelve minutes, whether or not its port is active. */
async function live({ sim, sleep }: Rig, minutes: number): Promise<void> {
  for (let minute = 0; minute < minutes; minute++) {
    sim.setPin(SWITCHES[minute % SWITCHES.length], 1 - (Math.floor(minute / SWITCHES.length) % 2));
    await sleep(MINUTE_MS);
  }
}

async function measure(things: object[], active: string[], minutes: number): Promise<Activity> {
  const rig = await startRig(false, { board: 'esp32' });
  try {
    await rig.peer.setThings(things);
    await rig.peer.activate(...active);
    await rig.sleep(MINUTE_MS);
    const before = rig.sim.traffic();
    await live(rig, minutes);
    const after = rig.sim.traffic();
    return { wakeUps: after.wakeUps! - before.wakeUps!, bytesSent: after.bytesSent - before.bytesSent };
  } finally {
    await rig.stop();
  }
}

export async function measurePower(): Promise<Record<'blankHour' | 'idleHour' | 'gatedDay' | 'ungatedDay', Activity>> {
  return {
    blankHour: await measure([], [], 60),
    idleHour: await measure(THINGS, [], 60),
    gatedDay: await measure(THINGS, [SWITCHES[0], SENSORS[0]], 24 * 60),
    ungatedDay: await measure(THINGS, [...SWITCHES, ...SENSORS], 24 * 60),
  };
}
