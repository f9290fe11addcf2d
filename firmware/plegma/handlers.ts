/** Which code deals with which message. */
import { answerTr50 } from '../history/tr50.ts';
import { noteRefusal } from '../health.ts';
import { needBlocks } from '../limits.ts';
import { setDisabled } from '../things/gate.ts';
import { fail, type Message } from './inbox.ts';
import { answerNodeInfo } from './node-info.ts';
import { respond, respondGenerically } from './outbox.ts';
import { leaveIfUnpaired, unpair } from './session.ts';
import { answerPortStates, applyActiveKeys, applyEvents, applyStates, takeKey, takeUpdate } from './states.ts';
import { answerThingsGet, applyThingsSet, takeThing } from './things.ts';

/** The first five have a list. */
export const enum Kind {
  Unknown = -1,
  PortEvents,
  ActivePortKeys,
  PortStates,
  PortStateRequest,
  ThingsSet,
  ThingsGet,
  Ping,
  NodeInfo,
  Unpaired,
  StatusChanged,
  Tr50,
}

const enum NodeStatus {
  Unpaired = 0,
  Disabled = 1,
  Enabled = 2,
}

/** For the largest answer that is made in one piece, and for a write that turns a flash page. */
const ANSWER_BLOCKS = 160;

export function kindOf(name: string): Kind {
  const names = 'porteventmsg activeportkeysmsg portstatersp portstatereq thingsset thingsget pingreq nodeinforeq nodeunpairedreq nodestatuschangedreq';
  const alias = 'portstateset portstateget thingsrsp thingsreq'.split(' ').indexOf(name);
  return alias < 0 ? names.split(' ').indexOf(name) : Kind.PortStates + alias;
}

export function listNameOf(kind: Kind): string | undefined {
  return ['PortEvents', 'ActivePortKeys', 'PortStates', 'PortKeys', 'Data'][kind];
}

export function takeElement(message: Message, element: unknown): void {
  if (message.kind === Kind.ThingsSet) takeThing(message, element);
  else if (message.kind === Kind.PortEvents || message.kind === Kind.PortStates) takeUpdate(message, element);
  else takeKey(message, element);
}

/** Commands do not wait for the socket to have room for an answer. */
export function actAtOnce(message: Message): void {
  if (message.kind === Kind.PortEvents) applyEvents(message);
  if (message.kind === Kind.ActivePortKeys) applyActiveKeys(message);
  if (message.kind === Kind.PortStates) applyStates(message);
}

/** Runs in the order of arrival, when an answer can be sent. */
export function serve(message: Message): void {
  if (message.kind === Kind.Tr50) return answerTr50(message);
  try {
    if (!message.failure && answer(message)) return;
  } catch (error) {
    fail(message, error);
    noteRefusal(error);
  }
  respondGenerically(message);
  leaveIfUnpaired();
}

/** True if the message has an answer of its own kind. */
function answer(message: Message): boolean {
  const kind = message.kind;
  if (kind > Kind.Ping) needBlocks(ANSWER_BLOCKS);
  if (kind === Kind.ThingsSet) applyThingsSet(message);
  else if (kind >= Kind.Unpaired) changeStatus(kind === Kind.Unpaired ? NodeStatus.Unpaired : message.body!.NewStatus);
  else if (kind >= Kind.PortStateRequest && message.replyId !== undefined) {
    if (kind === Kind.PortStateRequest) answerPortStates(message);
    if (kind === Kind.ThingsGet) answerThingsGet(message);
    if (kind === Kind.NodeInfo) answerNodeInfo(message);
    if (kind === Kind.Ping) respond(message, 'pingrsp', { Data: message.body!.Data ?? 0 });
    return true;
  }
  return false;
}

function changeStatus(status: unknown): void {
  if (status === NodeStatus.Unpaired) unpair();
  else if (status === NodeStatus.Disabled || status === NodeStatus.Enabled) setDisabled(status === NodeStatus.Disabled);
  else throw 'unknown NewStatus';
}
