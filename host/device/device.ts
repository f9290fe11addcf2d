import type { BuildInput } from '../../build/firmware-image.ts';
import type { Thing } from '../cloud/messages.ts';

/** How the cloud side logs in. Without a user name it connects anonymously. */
export interface ControllerLogin {
  url: string;
  username?: string;
  password?: string;
}

/** A checked device file. */
export interface Device extends BuildInput {
  /** The path, as it was given. */
  file: string;
  /** Ready for a ThingsSet: times are in milliseconds, and every port has all its fields. */
  things: Thing[];
  activePortKeys: string[];
  controller: ControllerLogin;
  /** Ready to print, each with its file and line. */
  warnings: string[];
}

export interface LoadOptions {
  /**
   * The side that the caller acts for, so that nobody needs the other side's passwords. `board` leaves out the
   * `controller` section; `controller` leaves out `secret`, `wifi` and `app`. The default is both.
   */
  side?: 'board' | 'controller';
  /** Values for `${NAME}`. The default is the process's environment. */
  env?: Record<string, string | undefined>;
}
