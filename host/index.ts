// What `import ... from 'thinglet'` gives.
export * from './cloud/index.ts';
export { checkDevice, type ControllerLogin, type Device, type DeviceCheck, loadDevice, type LoadOptions, type Problem } from './device/index.ts';
export { UserError } from './user-error.ts';
