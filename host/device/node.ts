import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Board, BOARDS } from '../../hal/boards/index.ts';
import type { Settings } from '../../hal/settings.ts';
import type { ControllerLogin, LoadOptions } from './device.ts';
import { BOARD_SIDE_FIELDS, CONTROLLER_FIELDS, DEFAULT_KEEPALIVE, DEFAULT_TIME_SERVER, NODE_FIELDS, WIFI_FIELDS } from './node-fields.ts';
import { Report } from './problems.ts';
import { Section } from './section.ts';

/** The top part of a device file. Where it has errors, stand-ins let the Things be checked all the same. */
export interface NodePlan {
  board?: Board;
  settings: Settings;
  secret: string;
  app?: string;
  controller: ControllerLogin;
}

const TOP_NAMES = [...Object.keys(NODE_FIELDS), ...Object.keys(BOARD_SIDE_FIELDS), 'wifi', 'controller', 'things'];
const CERTIFICATE_NAMES = /^(ca|ca_?file|ca_?cert\w*|cert\w*|fingerprint|rejectUnauthorized)$/i;

export function readNode(top: Section, file: string, side: LoadOptions['side']): NodePlan {
  top.refuseOthers([...TOP_NAMES, '$schema'].filter((name) => name !== '$schema' || top.entries.has(name)), explainTopName);
  const node = top.read(NODE_FIELDS);
  const board = node.board && BOARDS[node.board];
  const nodeKey = node.nodeKey ?? 'node-1';
  const broker = node.broker ?? { url: '', host: '', port: 0, tls: false };

  const unchecked = new Section(top.title, top.place, top.entries, new Report());
  const boardSide = side === 'controller' ? unchecked : top;
  const { secret = '', app } = boardSide.read(BOARD_SIDE_FIELDS);
  const wifi = readWifi(board?.wifi || !board ? boardSide : unchecked, board);
  const settings: Settings = {
    name: node.name || nodeKey,
    nodeKey,
    host: broker.host,
    port: broker.port,
    tls: broker.tls,
    keepalive: node.keepalive ?? DEFAULT_KEEPALIVE,
    status: node.status ?? true,
    ...(wifi && board?.wifi && { wifi }),
    powerSave: node.powerSave ?? true,
    timeServer: node.timeServer ?? DEFAULT_TIME_SERVER,
    telnet: node.telnet ?? false,
  };
  if (board) checkAgainstBoard(boardSide, settings, board);
  return {
    board,
    settings,
    secret,
    ...(app !== undefined && { app: findApp(boardSide, resolve(dirname(file), app)) }),
    controller: readController(side === 'board' ? unchecked : top, nodeKey, broker.url),
  };
}

function explainTopName(name: string): string | undefined {
  if (CERTIFICATE_NAMES.test(name)) {
    return "Remove it. Espruino never verifies a TLS server's certificate or name, so it would protect nothing. See docs/security.md.";
  }
  if (/^(user(name)?|password)$/i.test(name)) return 'The board logs in with nodeKey and secret. Your own login goes under "controller:".';
  if (name === 'ssid') return 'Indent it under "wifi:".';
  return undefined;
}

function readWifi(top: Section, board: Board | undefined): Settings['wifi'] {
  if (board?.wifi && !top.entries.has('wifi') && !top.hasSlipFor('wifi', TOP_NAMES)) {
    const remedy = 'Add wifi: { ssid: NAME, password: "${WIFI_PASSWORD}" }.';
    top.report.warning(top.placeOf('board'), 'the file has no wifi, so Thinglet will not join a network', remedy);
  }
  const section = top.child('wifi');
  if (!section) return undefined;
  section.refuseOthers(Object.keys(WIFI_FIELDS));
  const { ssid, password = '' } = section.read(WIFI_FIELDS);
  if (ssid === '') top.report.error(section.placeOf('ssid'), 'ssid is empty', "Give the network's name.");
  if (password && password.length < 8) {
    top.report.warning(section.placeOf('password'), 'the Wi-Fi password is shorter than the 8 characters that WPA needs', 'Check it.');
  }
  return ssid ? { ssid, password } : undefined;
}

function checkAgainstBoard(top: Section, settings: Settings, board: Board): void {
  const { report } = top;
  if (settings.tls && !board.tls) {
    report.error(top.placeOf('broker'), `${board.title} has no TLS`, 'Use mqtt:// on a network that you trust, or another board.');
  }
  if (board.wifi && /^(localhost|127\.[\d.]+|0\.0\.0\.0)$/i.test(settings.host)) {
    const remedy = "Before flashing, give the broker's name or address on your network.";
    report.warning(top.placeOf('broker'), `on a real board, ${settings.host} is the board itself`, remedy);
  }
  if (settings.telnet && !board.telnet) {
    report.warning(top.placeOf('telnet'), `${board.title} has no network console, so telnet does nothing`, 'Remove it.');
  }
}

function findApp(top: Section, path: string): string {
  if (!isFile(path)) top.report.error(top.placeOf('app'), 'app names no file', "Check the path. It starts from the device file's folder.");
  return path;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function readController(top: Section, nodeKey: string, boardUrl: string): ControllerLogin {
  const section = top.child('controller');
  if (!section) return { url: boardUrl };
  section.refuseOthers(Object.keys(CONTROLLER_FIELDS), (name) =>
    CERTIFICATE_NAMES.test(name) ? 'To make the controller trust a private CA, name its file in NODE_EXTRA_CA_CERTS.' : undefined,
  );
  const { username, password, broker } = section.read(CONTROLLER_FIELDS);
  if (username === nodeKey) {
    top.report.error(section.placeOf('username'), "the controller has the node's user name", 'Give it a login of its own on the broker.');
  }
  const named = username !== '' && (section.entries.has('username') || section.hasSlipFor('username', Object.keys(CONTROLLER_FIELDS)));
  if (password && !named) top.report.error(section.placeOf('password'), 'the controller has a password but no username', 'Add "username:".');
  return { url: broker?.url ?? boardUrl, ...(username && { username }), ...(password && { password }) };
}
