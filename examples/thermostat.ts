/** Holds `temperature` at `setpoint` by switching `heater`. It runs on the board, so it needs no network. */
import { read, watch, write } from 'thinglet/app';

/** The heater goes on this far below the setpoint, and off this far above it. */
const HYSTERESIS = 0.5;
/** No command from the cloud can ask for more. */
const HIGHEST_SETPOINT = 30;
/** A reading outside this range comes from a broken or shorted wire. */
const LOWEST_READING = -30;
const HIGHEST_READING = 60;
const SILENCE_MS = 60000;

/** Undefined while the sensor is not to be trusted. */
let celsius: number | undefined;
let silenceTimer: number | undefined;

function control(): void {
  const wasOn = read('heater');
  // The Things have not been applied yet, or have been deleted.
  if (wasOn === undefined) return;
  const setpoint = read('setpoint');
  let on = false;
  let status = celsius === undefined ? 'sensor fault' : 'no setpoint';
  if (celsius !== undefined && typeof setpoint === 'number') {
    on = celsius < Math.min(setpoint, HIGHEST_SETPOINT) + (wasOn ? HYSTERESIS : -HYSTERESIS);
    status = on ? 'heating' : 'idle';
  }
  // Written at every reading, because that renews the heater's `pulse`. Should this code ever stop, the pulse ends by itself.
  write('heater', on);
  // A virtual port is saved to flash whenever it is written.
  if (read('status') !== status) write('status', status);
}

function onSilence(): void {
  silenceTimer = celsius = undefined;
  control();
}

watch('temperature', (value) => {
  celsius = typeof value === 'number' && value >= LOWEST_READING && value <= HIGHEST_READING ? value : undefined;
  if (silenceTimer !== undefined) clearTimeout(silenceTimer);
  silenceTimer = setTimeout(onSilence, SILENCE_MS);
  control();
});

watch('setpoint', control);
