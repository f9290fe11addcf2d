import type { IncomingMessage } from 'node:http';
import { type Fields, parseObject } from '../cloud/envelope.ts';

/** Twice the largest message that any board takes. */
export const MAX_BODY_BYTES = 128 * 1024;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The page loads only its own files, and no other site may frame it or read from it. */
export const SECURITY_HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

/**
 * Binding to loopback keeps other computers out, but not other sites' pages in this computer's browser. Those give
 * themselves away by their Origin, or by their Host if their DNS name has been pointed at 127.0.0.1.
 */
export function checkCaller(request: IncomingMessage, port: number, isApi: boolean): void {
  const { host = '', origin, 'sec-fetch-site': site } = request.headers;
  const suffix = port === 80 ? '' : `:${port}`;
  if (![`127.0.0.1${suffix}`, `localhost${suffix}`].includes(host.toLowerCase())) {
    throw new HttpError(403, `The dashboard answers only as 127.0.0.1${suffix} or localhost${suffix}.`);
  }
  const isForeign =
    (origin !== undefined && origin !== `http://${host.toLowerCase()}`) || (isApi && (site ?? 'same-origin') !== 'same-origin');
  if (isForeign) throw new HttpError(403, 'The dashboard answers only its own page.');
}

export async function readJsonBody(request: IncomingMessage): Promise<Fields> {
  // A form on another site cannot send this type.
  if (!/^application\/json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) throw new HttpError(415, 'Send application/json.');
  const tooLarge = new HttpError(413, `A request may have at most ${MAX_BODY_BYTES} bytes.`);
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES) throw tooLarge;
    chunks.push(chunk);
  }
  const body = parseObject(Buffer.concat(chunks).toString());
  if (!body) throw new HttpError(400, 'The body must be a JSON object.');
  return body;
}
