// Stands in for the modules that the MQTT decoder reports to.

export const packets = [];
let message;

export function expectMessage() {}

export function readUrgentPublish() {}

export function onControlPacket(first, body) {
  packets.push([first, body]);
}

export function onMessageStart(topic, size, retained) {
  message = [topic, size, !!retained, '', ''];
}

export function onMessageData(fragment) {
  message[3] += fragment;
}

export function acknowledge(packetId) {
  message[4] = packetId;
}

export function onMessageEnd() {
  packets.push(message);
}
