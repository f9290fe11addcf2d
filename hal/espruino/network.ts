import { readSettings } from './settings.ts';
import { syncTime } from './sntp.ts';

const network = { joined: false, everJoined: false };

export function joinNetwork(done: (failure?: string) => void): void {
  if (!BOARD.wifi || network.joined) return done();
  const settings = readSettings();
  // Without a network in the device file, the board is left with the one that Espruino has saved.
  if (!settings.wifi) return onJoined(done);
  require('Wifi').connect(settings.wifi.ssid, { password: settings.wifi.password }, onJoined.bind(null, done));
}

function onJoined(done: (failure?: string) => void, failure?: unknown): void {
  if (failure) return done('Wi-Fi: ' + failure);
  network.joined = true;
  if (!network.everJoined) {
    network.everJoined = true;
    const wifi = require('Wifi');
    wifi.on('disconnected', forgetNetwork);
    if (BOARD.powerSave) {
      // The ESP boards start as an open access point too, which also keeps the radio awake.
      wifi.stopAP();
      wifi.setConfig({ powersave: readSettings().powerSave ? BOARD.powerSave : 'none' });
    }
    syncTime();
  }
  done();
}

export function forgetNetwork(): void {
  if (BOARD.wifi) network.joined = false;
}
