import type { Board, BoardId } from './board.ts';
import { esp32 } from './esp32.ts';
import { esp32c3 } from './esp32c3.ts';
import { esp8266 } from './esp8266.ts';
import { espruinoWifi } from './espruino-wifi.ts';
import { sim } from './sim.ts';

export * from './board.ts';

export const BOARDS: Record<BoardId, Board> = { esp32, esp32c3, esp8266, 'espruino-wifi': espruinoWifi, sim };
