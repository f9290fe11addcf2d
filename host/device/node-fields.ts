import { type BoardId, BOARDS } from '../../hal/boards/index.ts';
import { boardBroker, controllerBroker, hostName } from './addresses.ts';
import { byteText, choice, flag, matching, password, Refusal, text } from './kinds.ts';
import type { Fields } from './section.ts';
import { time } from './times.ts';

export const DEFAULT_KEEPALIVE = 60;
export const DEFAULT_TIME_SERVER = 'pool.ntp.org';

const BOARD_IDS = Object.keys(BOARDS) as BoardId[];

export const boardId = choice(BOARD_IDS, { 'esp32-c3': 'esp32c3' });

// Plegma allows / and # in keys too, but a NodeKey is one level of a topic, and # is a wildcard there.
const nodeKey = matching(
  /^(?=.{3,64}$)[\w$[\]@%.:|-]+-\d+$/,
  new Refusal(
    'is not of the form <UserKey>-<number>',
    'Write it like home-1: letters, digits or $[]@%_.:|- then a dash and a number, 64 characters at most.',
  ),
);

/** The top of a device file, without the fields that only a board needs. */
export const NODE_FIELDS = {
  board: { kind: boardId, required: true, description: `The kind of board: ${BOARD_IDS.join(', ')}.` },
  name: { kind: text(64), description: 'What people call this node. The default is its nodeKey.' },
  nodeKey: { kind: nodeKey, required: true, description: "The node's MQTT client id and user name, such as home-1." },
  broker: { kind: boardBroker, required: true, description: "The MQTT broker's address, such as mqtt://broker.example:1883." },
  keepalive: { kind: time(1, 65535, 's'), description: `The longest silence before a ping. The default is ${DEFAULT_KEEPALIVE}s.` },
  status: { kind: flag, description: 'Publish online and offline on the status topic. The default is true.' },
  powerSave: { kind: flag, description: 'Let the radio doze between beacons. The default is true.' },
  timeServer: { kind: hostName, description: `The SNTP server. The default is ${DEFAULT_TIME_SERVER}.` },
  telnet: { kind: flag, description: "Leave Espruino's console on TCP port 23 open, with no password. The default is false." },
} satisfies Fields;

export const BOARD_SIDE_FIELDS = {
  secret: { kind: password(256), description: "The node's MQTT password. Leave it out for a broker without passwords." },
  app: { kind: text(1024), description: 'A TypeScript file to run on the board, as a path from this file.' },
} satisfies Fields;

export const WIFI_FIELDS = {
  ssid: { kind: byteText(32), required: true, description: "The network's name." },
  password: { kind: password(64), description: 'Leave it out for an open network.' },
} satisfies Fields;

export const CONTROLLER_FIELDS = {
  username: { kind: byteText(256), description: "The controller's own MQTT user name. Leave it out for a broker without passwords." },
  password: { kind: password(4096), description: "The controller's MQTT password." },
  broker: { kind: controllerBroker, description: "The broker's address for the controller, where it differs from the board's." },
} satisfies Fields;
