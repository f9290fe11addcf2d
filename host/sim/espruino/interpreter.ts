import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { commandWords } from './command.ts';
import { frameAnswer, type Pipes } from './stand-ins.ts';

/**
 * Espruino outlives its parent and ignores SIGTERM. So a shell waits beside it on descriptor 3,
 * and kills their process group when that closes, however this process ends.
 */
const GUARDED = '(read _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-';
/** The interpreter holds a whole batch in its heap while running it. */
const BATCH_BYTES = 120;
/** An error in a batch ends the loop that fetches them, so the bell rings again when nothing happens. */
const RING_AGAIN_MILLISECONDS = 2000;
const KEPT_ERROR_BYTES = 2000;

export interface Launch {
  command: string;
  /** The working directory, which holds the flash. */
  directory: string;
  pipes: Pipes;
  marker: string;
}

export interface InterpreterListener {
  /** A console line, one character a byte. */
  printed(line: string): void;
  /** A line from a stand-in, split at its first space. */
  told(name: string, rest: string): void;
  /** Bytes that the firmware wrote to a socket. */
  sent(data: Buffer, newConnection: boolean): void;
}

/** One run of Espruino for Linux, and the lines that pass to and from it. */
export class Interpreter {
  /** Resolves with how it ended, once all its output has been read. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private readonly marker: string;
  private readonly answers: number;
  private readonly bell: number;
  private readonly batches: { code: string; alone: boolean }[] = [];
  private ringing?: NodeJS.Timeout;
  private output = '';
  /** Set between the line that announces a socket's data and the marker that ends it. */
  private expectedData?: { newConnection: boolean };
  private exited = false;

  constructor(
    { command, directory, pipes, marker }: Launch,
    private readonly listener: InterpreterListener,
  ) {
    this.marker = marker;
    // Open for reading too, so that neither side waits for the other.
    [this.answers, this.bell] = [pipes.answers, pipes.bell].map((path) => openSync(path, constants.O_RDWR));
    this.child = spawn('/bin/sh', ['-c', GUARDED, 'sh', ...commandWords(command)], {
      cwd: directory,
      detached: true,
      stdio: Array(4).fill('pipe'),
    });

    let errors = '';
    this.child.stderr?.on('data', (data: Buffer) => (errors = (errors + data.toString()).slice(-KEPT_ERROR_BYTES)));
    this.child.stdout?.on('data', (data: Buffer) => this.receive(data));
    this.child.on('exit', () => {
      this.exited = true;
      this.child.stdio[3]?.destroy();
    });
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => (errors += error.message));
      this.child.on('close', (code, signal) => {
        this.exited = true;
        clearInterval(this.ringing);
        closeSync(this.answers);
        closeSync(this.bell);
        resolve([signal ?? `exit code ${code}`, errors.trim().split('\n').at(-1)].filter(Boolean).join(', '));
      });
    });
  }

  /** Statements that wait together run with no timer between them. */
  send(statement: string): void {
    const last = this.batches.at(-1);
    if (last && !last.alone && last.code.length + statement.length < BATCH_BYTES) last.code += `;${statement}`;
    else this.batches.push({ code: statement, alone: false });
    this.ring();
  }

  /** Gives a statement a turn of the idle loop to itself. */
  sendAlone(statement: string): void {
    this.batches.push({ code: statement, alone: true });
    this.ring();
  }

  answer(code: string): void {
    writeSync(this.answers, frameAnswer(code));
  }

  kill(): Promise<string> {
    if (!this.exited && this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    return this.ended;
  }

  private ring(): void {
    if (this.ringing || this.exited) return;
    writeSync(this.bell, '!');
    this.ringing = setInterval(() => writeSync(this.bell, '!'), RING_AGAIN_MILLISECONDS);
  }

  /** The batch's last value tells the interpreter whether to ask again at once. */
  private handOverBatch(): void {
    const batch = this.batches.shift();
    const more = this.batches.length > 0 && !batch?.alone && !this.batches[0].alone;
    if (more) {
      this.ringing?.refresh();
    } else {
      clearInterval(this.ringing);
      this.ringing = undefined;
      if (this.batches.length > 0) this.ring();
    }
    this.answer(`${batch?.code ?? 0};${more}`);
  }

  private receive(data: Buffer): void {
    this.output += data.toString('latin1');
    for (;;) {
      if (this.expectedData) {
        const length = this.output.indexOf(this.marker);
        if (length < 0) return;
        this.listener.sent(Buffer.from(this.output.slice(0, length), 'latin1'), this.expectedData.newConnection);
        this.output = this.output.slice(length + this.marker.length);
        this.expectedData = undefined;
      }
      const end = this.output.indexOf('\n');
      if (end < 0) return;
      const [printed, told] = this.output.slice(0, end).replace(/\r$/, '').split(this.marker);
      this.output = this.output.slice(end + 1);
      if (printed) this.listener.printed(printed);
      if (told === undefined) continue;
      const [name, ...words] = told.split(' ');
      if (name === 'sent') this.expectedData = { newConnection: words[0] === '1' };
      else if (name === 'ask' && words[0] === '[]') this.handOverBatch();
      else this.listener.told(name, words.join(' '));
    }
  }
}
