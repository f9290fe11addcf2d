import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { commandWords } from './command.ts';
import { ANSWER_PIPE, frameAnswer } from './stand-ins.ts';

/**
 * Espruino outlives its parent and ignores SIGTERM. So a shell waits beside it on descriptor 3,
 * and kills their process group when that closes, however this process ends.
 */
const GUARDED = '(read _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" 3<&-';
/** The interpreter holds a whole line in its heap before running it. */
const LINE_BYTES = 240;
const KEPT_ERROR_BYTES = 2000;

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
  private readonly pipeFile: string;
  private readonly pipe: number;
  private output = '';
  /** Set between the line that announces a socket's data and the marker that ends it. */
  private expectedData?: { newConnection: boolean };
  private line = '';
  private exited = false;

  constructor(command: string, directory: string, private readonly marker: string, private readonly listener: InterpreterListener) {
    this.pipeFile = join(directory, ANSWER_PIPE);
    this.unlinkPipe();
    execFileSync('mkfifo', [ANSWER_PIPE], { cwd: directory });
    // Open for reading too, so that neither side waits for the other.
    this.pipe = openSync(this.pipeFile, constants.O_RDWR);
    this.child = spawn('/bin/sh', ['-c', GUARDED, 'sh', ...commandWords(command)], { cwd: directory, detached: true, stdio: Array(4).fill('pipe') });

    let errors = '';
    this.child.stderr?.on('data', (data: Buffer) => (errors = (errors + data.toString()).slice(-KEPT_ERROR_BYTES)));
    this.child.stdout?.on('data', (data: Buffer) => this.receive(data));
    // Its end is reported by `ended`.
    this.child.stdin?.on('error', () => {});
    this.child.on('exit', () => {
      this.exited = true;
      this.child.stdio[3]?.destroy();
    });
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => (errors += error.message));
      this.child.on('close', (code, signal) => {
        closeSync(this.pipe);
        this.unlinkPipe();
        resolve([signal ?? `exit code ${code}`, errors.trim().split('\n').at(-1)].filter(Boolean).join(', '));
      });
    });
  }

  /** Once both ends are open the name is not needed, and a copy of the directory would hang on it. */
  unlinkPipe(): void {
    rmSync(this.pipeFile, { force: true });
  }

  /** Statements of one tick share a line, so that no timer runs between them. */
  send(statement: string): void {
    if (this.line.length + statement.length > LINE_BYTES) this.flush();
    if (!this.line) queueMicrotask(() => this.flush());
    this.line += `${statement};`;
  }

  /** Gives a statement a line of its own. */
  sendAlone(statement: string): void {
    this.flush();
    this.line = statement;
    this.flush();
  }

  answer(code: string): void {
    writeSync(this.pipe, frameAnswer(code));
  }

  kill(): Promise<string> {
    if (!this.exited && this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    return this.ended;
  }

  private flush(): void {
    if (this.line) this.child.stdin?.write(`${this.line}\n`);
    this.line = '';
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
      else this.listener.told(name, words.join(' '));
    }
  }
}
