/** Acts on one port event that a quick path has cut out of a sound message. Anything doubtful is left to code that names the fault. */
import { writePin } from '../../hal/index.ts';
import { Driver, type Port } from '../things/port.ts';
import { observe, reportBoolean, writePort } from '../things/values.ts';
import { isDuplicate } from './states.ts';

/** `level` is what the State means as a boolean, or -1. False if nothing was done. */
export function carryOut(port: Port | undefined, revision: number, level: number, state: string): boolean {
  'inline';
  return (
    !!port &&
    !isDuplicate(port, revision) &&
    (port.direct && level >= 0 ? driveDirectly(port, level) : writeOutput(port, level, state)) &&
    noteRevision(port, revision)
  );
}

function driveDirectly(port: Port, level: number): boolean {
  'inline';
  writePin(port.pin!, level ^ port.invert!);
  if (level !== port.current) reportBoolean(port, level);
  else if (port.observed) observe(port);
  return true;
}

/** Outputs with more to do than write a pin. */
function writeOutput(port: Port, level: number, state: string): boolean {
  const isDuty = port.driver === Driver.PwmOut && /^[01]$|^0\.\d+$/.test(state);
  const value = isDuty ? parseFloat(state) : port.driver === Driver.DigitalOut ? level : -1;
  if (port.dormant || value < 0) return false;
  writePort(port, value);
  return true;
}

function noteRevision(port: Port, revision: number): boolean {
  'inline';
  if (revision) port.heardRevision = revision;
  return true;
}
