// Puts a FakeBroker on a real TCP or TLS port on loopback, for real Espruino and for other processes.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import type { FakeBroker } from './broker.ts';

export interface Listener {
  port: number;
  /** Gets the connections. One listener can serve many tests in turn, and then one firmware image can too. */
  broker?: FakeBroker;
  close(): void;
}

function serve(socket: Socket, broker: FakeBroker, port: number, tls: boolean) {
  let writing = Promise.resolve();
  const inTurn = (step: () => unknown) => void (writing = writing.then(async () => void (await step())));
  socket.setNoDelay(true).unref();
  const listener = broker.accept({
    endpoint: { host: '127.0.0.1', port, tls },
    write: (data, pieceBytes) =>
      inTurn(async () => {
        if (!pieceBytes) return socket.write(data);
        for (let start = 0; start < data.length && socket.writable; start += pieceBytes) {
          socket.write(data.subarray(start, start + pieceBytes));
          await delay(2);
        }
      }),
    stall: (stalled) => (stalled ? socket.pause() : socket.resume()),
    close: () => inTurn(() => socket.destroySoon()),
  });
  socket.on('data', listener.received).on('close', listener.closed);
  // A board that loses power resets its connection.
  socket.on('error', () => {});
}

/** The listener does not keep the process alive. */
export async function listen(broker?: FakeBroker, tls?: TlsOptions): Promise<Listener> {
  const accept = (socket: Socket) => (listener.broker ? serve(socket, listener.broker, listener.port, Boolean(tls)) : socket.destroy());
  const server = (tls ? createTlsServer(tls, accept) : createServer(accept)).listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  const listener: Listener = { port: (server.address() as AddressInfo).port, broker, close: () => server.close() };
  return listener;
}
