import type { Board } from '../hal/boards/index.ts';
import type { Settings } from '../hal/settings.ts';

/** Everything that decides what is flashed. */
export interface BuildInput {
  board: Board;
  settings: Settings;
  /** Empty for a broker without passwords. */
  secret: string;
  /** Absolute path of the user's TypeScript file. */
  app?: string;
}

export interface ImageFile {
  name: string;
  data: Buffer;
}

/** The Storage files for one board, in the order to write them: the boot file is last. */
export interface FirmwareImage {
  version: string;
  files: ImageFile[];
}
