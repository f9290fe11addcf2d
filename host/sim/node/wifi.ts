import type { Cancel } from '../clock.ts';
import type { WifiProfile } from '../profiles.ts';
import type { Boot } from './boot.ts';
import type { Callable } from './realm.ts';

const JOIN_MILLISECONDS = 200;

/** A board's radio, behind `require("Wifi")`. It never rejoins by itself, which is the worst that a real one does. */
export class Wifi {
  readonly module: object;
  joined: boolean;
  powerSave?: string;
  /** Whether the board offers a network of its own. */
  ownAccessPoint: boolean;
  private cancelJoin?: Cancel;

  constructor(
    private readonly boot: Boot,
    private readonly profile: WifiProfile,
  ) {
    const { realm, machine } = boot;
    // Without Wi-Fi settings, a board relies on a network that was saved on it.
    this.joined = !machine.settings.wifi;
    this.ownAccessPoint = profile.startsAccessPoint;
    this.module = realm.module({
      connect: this.connect.bind(this),
      disconnect: () => this.leave(),
      stopAP: (callback?: Callable) => {
        this.ownAccessPoint = false;
        boot.cpu.queue(() => callback?.(null));
      },
    });
    if (profile.powerSaveModes) {
      realm.provide(this.module, {
        setConfig: ({ powersave }: { powersave?: string }) => {
          if (powersave !== undefined && !profile.powerSaveModes?.includes(powersave)) throw new Error('Unknown powersave mode');
          this.powerSave = powersave ?? this.powerSave;
        },
        getStatus: () => realm.object({ station: this.joined ? 'connected' : 'off', powersave: this.powerSave }),
      });
    }
  }

  leave(): void {
    if (!this.joined) return;
    this.joined = false;
    for (const socket of this.boot.sockets) socket.lose();
    this.boot.events.emit(this.module, 'disconnected', this.boot.realm.object({}));
  }

  private connect(ssid: string, options?: { password?: string }, callback?: Callable): void {
    const { cpu, events, machine, realm } = this.boot;
    if (typeof ssid !== 'string') throw new Error('No SSID provided');
    if (options === undefined ? this.profile.optionsRequired : typeof options !== 'object') throw new Error('Expecting an options object');
    machine.wifiAttempts++;
    if (this.joined && !this.profile.connectDropsLink) return cpu.queue(() => callback?.(null));
    this.leave();
    // A second call takes the place of the first, whose callback never runs.
    this.cancelJoin?.();
    const bytes = (text = ''): string => Buffer.from(text).toString('latin1');
    const network = machine.options.accessPoint ?? machine.settings.wifi;
    this.cancelJoin = cpu.after(JOIN_MILLISECONDS, () => {
      const found = machine.accessPointUp && ssid === bytes(network?.ssid);
      if (found && (options?.password ?? '') === bytes(network?.password)) {
        this.joined = true;
        events.emit(this.module, 'associated', realm.object({ ssid }));
        events.emit(this.module, 'connected', realm.object({ ip: '192.0.2.2' }));
        cpu.queue(() => callback?.(null));
      } else {
        this.cancelJoin = cpu.after(this.profile.failureMilliseconds, () => callback?.(found ? 'bad password' : 'no access point found'));
      }
    });
  }
}
