import type { SocketListeners } from '../interfaces.ts';

let socket: EspruinoSocket | undefined;

export function openSocket(host: string, port: number, tls: boolean, listeners: SocketListeners): void {
  socket = (BOARD.tls && tls ? require('tls') : require('net')).connect({ host: host, port: port }, listeners.opened);
  socket.on('data', listeners.received);
  socket.on('drain', listeners.drained);
  // Bound, because a closure would keep this call's whole scope in RAM for as long as the connection lasts.
  socket.on('close', listeners.lost.bind(null, 'connection closed'));
  socket.on('error', reportError.bind(null, listeners.lost));
}

function reportError(lost: (cause: string) => void, error: { message: string }): void {
  lost(error.message);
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
