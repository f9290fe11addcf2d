// The envelope scanner by itself.
/* global global */
import { envelope, isEnvelopeWhole, scanEnvelope, startEnvelope } from '../../../firmware/plegma/envelope.ts';

/** Flags, SyncId and the text between Payload's quotes, or false. */
global.SCAN = function (bytes, cuts) {
  let payload = '';
  startEnvelope();
  cuts.forEach(function (length) {
    const fragment = bytes.substr(0, length);
    bytes = bytes.substr(length);
    scanEnvelope(fragment);
    payload += fragment.substring(envelope.payloadStart, envelope.payloadEnd);
  });
  return isEnvelopeWhole() && [envelope.envelopeFlags, envelope.syncId, payload];
};

/** The length of the payload of an envelope that comes in fragments of `size`, or false. It keeps no text. */
global.MEASURE = function (bytes, size) {
  let length = 0;
  startEnvelope();
  for (let at = 0; at < bytes.length; at += size) {
    scanEnvelope(bytes.substr(at, size));
    length += envelope.payloadEnd - envelope.payloadStart;
  }
  return isEnvelopeWhole() && envelope.syncId === 34 && length;
};
