import { quote, type Report } from './problems.ts';
import { IDENTIFIER_FIELDS } from './thing-fields.ts';
import type { PortPlan, ThingPlan } from './thing-plan.ts';

export function checkInterlocks(ports: PortPlan[], report: Report): void {
  const groups = new Map<string, PortPlan[]>();
  for (const port of ports) {
    const group = port.settings.get('interlock')?.value;
    if (group && port.settings.get('driver')?.value === 'digital-out') groups.set(group, [...(groups.get(group) ?? []), port]);
  }
  for (const [group, members] of groups) {
    // A misspelt group would let both directions of a motor run at once.
    if (members.length === 1) {
      const message = `${members[0].title} is alone in interlock group ${quote(group)}, which so locks nothing`;
      report.warning(members[0].settings.get('interlock')!.place, message, 'Spell the group the same on each output, capitals included.');
    }
    const [first, ...others] = members.filter((port) => port.settings.get('restore')?.value === 'on');
    for (const port of others) {
      const message = `${port.title} and ${first.title} would both start on, in interlock group ${quote(group)}`;
      report.error(port.settings.get('restore')!.place, message, 'Keep "restore: on" for one output of the group at most.');
    }
  }
}

/** A TR50 request could reach only one of two Things that have the same identifier. */
export function checkIdentifiers(things: ThingPlan[], report: Report): void {
  for (const name of Object.keys(IDENTIFIER_FIELDS)) {
    const owners = new Map<string, string>();
    for (const { uid, extras } of things) {
      const identifier = extras.get(name);
      if (!identifier) continue;
      const owner = owners.get(identifier.value);
      if (owner) report.warning(identifier.place, `${uid} has the same ${name} as ${owner}`, 'Give each its own, for TR50 to find.');
      else owners.set(identifier.value, uid);
    }
  }
}
