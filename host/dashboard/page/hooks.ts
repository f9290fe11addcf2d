import { useEffect, useRef, useState } from 'preact/hooks';

export interface Task {
  busy: boolean;
  error: string;
  /** Resolves to whether the work succeeded. */
  run(work: () => Promise<unknown>): Promise<boolean>;
}

/** Work whose failure is shown beside the control that started it. */
export function useTask(): Task {
  const [running, setRunning] = useState(0);
  const [error, setError] = useState('');
  const run = async (work: () => Promise<unknown>): Promise<boolean> => {
    setError('');
    setRunning((count) => count + 1);
    try {
      await work();
      return true;
    } catch (failure) {
      setError((failure as Error).message);
      return false;
    } finally {
      setRunning((count) => count - 1);
    }
  };
  return { busy: running > 0, error, run };
}

/** Long enough for the server's view to arrive, so that a control does not flick back to the old value. */
const HANDOVER_MILLISECONDS = 150;

/**
 * A value that the user can change and the node confirms. The user's value shows while it is on its way. One request
 * is out at a time and only the latest value waits, so dragging a slider cannot flood a board.
 */
export function useControl<T>(actual: T, task: Task, send: (value: T) => Promise<unknown>): [shown: T, change: (value: T) => void] {
  const [wanted, setWanted] = useState<{ value: T }>();
  const queue = useRef<{ next?: { value: T }; sending: boolean }>({ sending: false }).current;
  const change = async (value: T): Promise<void> => {
    let sent = (queue.next = { value });
    setWanted(sent);
    if (queue.sending) return;
    queue.sending = true;
    while (queue.next) {
      [sent, queue.next] = [queue.next, undefined];
      await task.run(() => send(sent.value));
    }
    queue.sending = false;
    setTimeout(() => setWanted((latest) => (latest === sent ? undefined : latest)), HANDOVER_MILLISECONDS);
  };
  return [wanted ? wanted.value : actual, (value) => void change(value)];
}

/** The time, renewed every `period` milliseconds. */
export function useNow(period: number): number {
  const [now, setNow] = useState(Date.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), period);
    return () => clearInterval(timer);
  }, [period]);
  return now;
}
