/** A small SNTP client (RFC 4330). Espruino's own is missing on one board, and steps the system clock on the others. */
import { bufferOf, bytesOf, packWords } from './bytes.ts';
import { after, monotonicTime } from './clock.ts';
import { readSettings } from './settings.ts';

const enum Sntp {
  Port = 123,
  PacketBytes = 48,
  /** No leap warning, version 4, client. */
  Request = 0x23,
  ServerMode = 4,
  OriginAt = 24,
  TransmitAt = 40,
  SecondsBefore1970 = 2208988800,
  WaitMs = 5000,
  FirstRetryMs = 15000,
  LongestRetryMs = 900000,
  PeriodMs = 21600000,
}

let retryDelay = Sntp.FirstRetryMs as number;

export function syncTime(): void {
  const asked = monotonicTime();
  // The server echoes this, which tells its answer from a stray packet.
  const nonce = packWords([Math.random() * 2e9, asked % 2e9]);
  let answered = false;
  let udp: { close(): void } | undefined;
  after(Sntp.WaitMs, () => {
    after(answered ? Sntp.PeriodMs : retryDelay, syncTime);
    retryDelay = answered ? Sntp.FirstRetryMs : Math.min(retryDelay * 2, Sntp.LongestRetryMs);
    if (udp) udp.close();
  });
  try {
    const opened = (udp = require('dgram').createSocket('udp4'));
    opened.on('message', (packet) => {
      if (packet.length < Sntp.PacketBytes || packet.substr(Sntp.OriginAt, 8) !== nonce) return;
      const view = new DataView(bufferOf(packet));
      // Leap indicator 3 is a server that has no time itself, and stratum 0 a refusal.
      if ((view.getUint8(0) & 7) !== Sntp.ServerMode || view.getUint8(0) >= 0xc0 || !view.getUint8(1)) return;
      answered = true;
      // Wrapping the difference carries the count over its overflow in 2036.
      const seconds = (view.getUint32(Sntp.TransmitAt) - Sntp.SecondsBefore1970) >>> 0;
      E.emit('time', (seconds + view.getUint8(Sntp.TransmitAt + 4) / 256) * 1000 + (monotonicTime() - asked) / 2);
    });
    const request = new Uint8Array(Sntp.TransmitAt);
    request[0] = Sntp.Request;
    opened.send(bytesOf(request.buffer) + nonce, Sntp.Port, readSettings().timeServer);
  } catch (error) {
    print('no time server: ' + error);
  }
}
