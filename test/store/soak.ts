// Random use and random faults, beside a model of what may not be lost.
import { envelope } from '../support/peer.ts';
import type { Random } from '../support/random.ts';
import type { Rig } from '../support/rig.ts';
import { counter, input, keyOf, padded, thing } from '../support/things.ts';
import { Kind, recordsOf } from './pages.ts';
import { isRising, MINUTE, nameOf, pinsOf, powerOff } from './steps.ts';

export class Soak {
  readonly problems: string[] = [];
  readonly counts = { cuts: 0, cutsInWrites: 0, linkFaults: 0, acknowledged: 0, edges: 0 };
  /** RevNums that were found in flash after a cut. Only `key` is active, so a RevNum names an event. */
  readonly stored = new Set<number>();
  /** The sets that may be in force: the last one acknowledged or seen, and those sent since. */
  private candidates: string[] = [];
  private generation = 0;
  private syncId = 100_000;
  /** Events of this boot have higher RevNums than this, and all of them must arrive unless the power goes. */
  private baseline = 0;
  private edgesSinceBoot = 0;
  private level = 0;

  constructor(private readonly rig: Rig, private readonly random: Random) {}

  async start() {
    await this.reconfigure(true);
    await this.insist('activeportkeysmsg', { ActivePortKeys: [keyOf('key')] });
  }

  async step(withCuts: boolean) {
    const { random, rig } = this;
    const choice = random.integer(0, withCuts ? 11 : 9);
    if (choice < 4) await this.makeEdges();
    else if (choice < 6) await this.reconfigure();
    else if (choice < 9) this.breakLink();
    else if (choice === 9) await this.audit();
    else if (choice === 10 || !rig.exact) await powerOff(rig);
    else rig.sim.flash.cutAt(random.integer(1, 12), random.pick(['undone', 'half', 'done'] as const));
    await rig.sleep(rig.exact && random.chance(0.2) ? random.integer(0, 2 * MINUTE) : random.integer(0, 100));
    if (!rig.sim.powered) await this.restart(choice !== 10 && rig.exact);
  }

  /** Mends the link, waits for the queue to empty, and compares the node with the model. */
  async audit() {
    const { peer, sim, sleep, until } = this.rig;
    if (this.rig.exact) sim.flash.cancelCut();
    this.mendLink();
    await sim.stats();
    const names = (await this.insist('thingsget', { Operation: 4, ThingKey: '' })).Data.map((one: any) => nameOf(one.ThingKey)).sort().join();
    if (!this.candidates.includes(names)) this.problems.push(`the Things are ${names}, and not one of ${this.candidates.join(' / ')}`);
    this.candidates = [names];
    const arrived = () => new Set(peer.events.filter((event) => event.RevNum > this.baseline).map((event) => event.RevNum)).size;
    await until(`${this.edgesSinceBoot} events of this boot`, () => arrived() >= this.edgesSinceBoot, 5 * MINUTE);
    for (let tries = 0; tries < 600 && (await this.insist('nodeinforeq', {})).TransientInfo.queued !== '0'; tries++) await sleep(500);
    if (arrived() !== this.edgesSinceBoot) this.problems.push(`${arrived()} events for ${this.edgesSinceBoot} edges`);
  }

  async finish() {
    await this.audit();
    const first = new Map<number, string>();
    for (const event of this.rig.peer.events) {
      if (!first.has(event.RevNum)) first.set(event.RevNum, JSON.stringify(event));
      if (first.get(event.RevNum) !== JSON.stringify(event)) this.problems.push(`RevNum ${event.RevNum} was used for two events`);
    }
    if (!isRising([...first.keys()])) this.problems.push('events arrived out of order');
    const lost = [...this.stored].filter((revision) => !first.has(revision));
    if (lost.length) this.problems.push(`stored events were lost: ${lost}`);
  }

  /** With `plain`, the set has the same shape each time. */
  async reconfigure(plain = false) {
    const { key, meter } = pinsOf(this.rig);
    const prefix = `g${`${++this.generation}`.padStart(4, '0')}`;
    const sizes = plain ? [400] : Array.from({ length: this.random.integer(0, 3) }, () => this.random.integer(200, 900));
    const Data = [input('key', key), counter('meter', meter), ...sizes.map((bytes, index) => padded(thing(`${prefix}n${index}`), bytes))];
    const names = Data.map((one) => nameOf(one.ThingKey)).sort().join();
    this.candidates.push(names);
    const request = { Operation: 2, Status: true, Data };
    const answer = await (plain ? this.insist('thingsset', request) : this.ask('thingsset', request));
    // On a small heap, waiting events may leave too little for a large Thing. That is a refusal like any other.
    if (answer && !answer.IsSuccess && !/not enough free memory/.test(answer.Message)) this.problems.push(`refused: ${answer.Message}`);
    if (answer && !answer.IsSuccess) this.candidates.pop();
    if (!answer?.IsSuccess) return;
    this.candidates = [names];
    this.counts.acknowledged++;
  }

  private async makeEdges() {
    const { sim, sleep } = this.rig;
    const { key, meter } = pinsOf(this.rig);
    for (let left = this.random.integer(1, this.rig.exact ? 30 : 6); left > 0 && sim.powered; left--) {
      this.level = 1 - this.level;
      sim.setPin(key, this.level);
      sim.setPin(meter, this.level);
      this.edgesSinceBoot++;
      this.counts.edges++;
      await sleep(this.random.integer(1, 20));
      await (sim.powered && sim.stats());
    }
  }

  private breakLink() {
    const { broker, sim } = this.rig;
    this.counts.linkFaults++;
    this.random.pick([
      () => broker.drop(),
      () => sim.setNetwork(false),
      () => broker.stall(true),
      () => (broker.faults = { withholdPuback: true }),
      () => (broker.faults = { silent: true }),
      () => this.mendLink(),
    ])();
  }

  private mendLink() {
    const { broker, sim } = this.rig;
    // A broker that has ignored part of a session cannot go on with it.
    if (broker.faults.silent || broker.faults.withholdPuback) broker.drop();
    broker.faults = {};
    broker.stall(false);
    sim.setNetwork(true);
  }

  private async restart(inWrite: boolean) {
    const { sim, peer, log, until } = this.rig;
    this.counts[inWrite ? 'cutsInWrites' : 'cuts']++;
    await powerOff(this.rig);
    for (const { whole, body } of recordsOf(sim.flash, Kind.Event)) if (whole) this.stored.add(body.readUInt32LE(0));
    this.baseline = Math.max(this.baseline, ...this.stored, ...peer.events.map((event) => event.RevNum));
    this.edgesSinceBoot = 0;
    if (this.rig.exact) sim.flash.cancelCut();
    const lines = log.length;
    await sim.powerOn();
    await until('the node to start', () => log.slice(lines).some((line) => line.endsWith('started')));
    // On the ESP32 an edge at the very instant of the start is taken for one that setting up the pin caused.
    await this.rig.sleep(1);
  }

  /** The answer's payload, or undefined if none comes soon. */
  private async ask(name: string, payload: object, patienceMs = 3000) {
    const { peer, broker, sim, now, until } = this.rig;
    const syncId = ++this.syncId;
    const { link } = broker;
    const deadline = now() + patienceMs;
    const answer = () => peer.messages.findLast((message) => message.syncId === syncId)?.body;
    if (!broker.subscribed) return undefined;
    peer.messages.length = broker.packets.length = 0;
    peer.raw(name, envelope(payload, 1, syncId));
    await until('an answer', () => answer() || !sim.powered || broker.link !== link || now() > deadline, 10 * MINUTE);
    return answer();
  }

  private async insist(name: string, payload: object) {
    for (let tries = 0; tries < 10; tries++) {
      await this.rig.until('the node to subscribe', () => this.rig.broker.subscribed, 5 * MINUTE);
      const answer = await this.ask(name, payload, MINUTE);
      if (answer) return answer;
    }
    throw new Error(`No answer to ${name}`);
  }
}
