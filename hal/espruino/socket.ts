import type { SocketListeners } from '../interfaces.ts';

let socket: EspruinoSocket | undefined;

export function openSocket(host: string, port: number, tls: boolean, listeners: SocketListeners): void {
  socket = (BOARD.tls && tls ? require('tls') : require('net')).connect({ host: host, port: port }, listeners.opened);
  socket.on('data', listeners.received);
  socket.on('drain', listeners.drained);
  // Bound, because a closure would keep this call's whole scope in RAM for as long as the connection lasts.
  const onLoss = reportLoss.bind(null, listeners.lost);
  socket.on('close', onLoss);
  socket.on('error', onLoss);
}

/** `close` comes with a boolean, and `error` with an object. */
function reportLoss(lost: (cause: string) => void, detail: unknown): void {
  lost(typeof detail === 'object' ? (detail as Error).message : 'connection closed');
}

export function writeSocket(bytes: string): void {
  'inline';
  socket!.write(bytes);
}

export function closeSocket(flush?: boolean): void {
  if (!socket) return;
  socket.removeAllListeners();
  // end() waits for the queue to empty, which on a dead link is for ever.
  if (flush) socket.end();
  else socket.clsNow = true;
  socket = undefined;
}
