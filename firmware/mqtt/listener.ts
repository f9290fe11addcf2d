/** Who hears from the MQTT client. These are bound when bundling, because each callback held in a variable would cost eight blocks. */
export { onMessageData, onMessageEnd, onMessageStart } from '../plegma/inbox.ts';
export { beforeDecoding, describeSession, onConnected, onDisconnected, onWritable } from '../plegma/session.ts';
export { takeQuickly as onUrgentMessage } from '../plegma/quick-command.ts';
export { isAnswering as isBusy } from '../plegma/outbox.ts';
export { pulsesDueIn as delayBeforeBlocking } from '../drivers/digital-out.ts';
export { onDelivered, onOverdue } from '../plegma/events.ts';
