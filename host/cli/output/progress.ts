const WIDTH = 30;
const STEPS_WITHOUT_TERMINAL = 4;

export interface ProgressBar {
  update(done: number, total: number): void;
  /** Ends a bar that is cut short, so that the next message has its own line. */
  end(): void;
}

/** A bar that is redrawn in place on a terminal, and is a few plain lines in a log. */
export function progressBar(stream: { isTTY?: boolean; write(text: string): unknown } = process.stderr): ProgressBar {
  let open = false;
  let lastStep = 0;
  const end = (): void => {
    if (open) stream.write('\n');
    open = false;
  };
  const update = (done: number, total: number): void => {
    const share = (parts: number): number => Math.floor((parts * done) / total);
    const bar = `[${'#'.repeat(share(WIDTH)).padEnd(WIDTH, '-')}] ${String(share(100)).padStart(3)}% of ${total} bytes`;
    if (stream.isTTY) {
      stream.write(`\r${bar}`);
      open = true;
      if (done === total) end();
    } else if (share(STEPS_WITHOUT_TERMINAL) !== lastStep) {
      lastStep = share(STEPS_WITHOUT_TERMINAL);
      stream.write(`${bar}\n`);
    }
  };
  return { update, end };
}
