/** Promise 7: money that is held or owed has a live workflow or an attention item, also after a loss. */
import type { Evidence } from './evidence.ts';
import { isOwing } from './movements.ts';
import type { Look } from './watch.ts';

/** How long the product may take to notice. Outages count towards it. */
export const GRACE_MS = 60_000;

const SCHEDULES = ['daily-sync', 'periodic-reversal'];
const ENDED = [
  'captured',
  'succeeded',
  'completed',
  'failed',
  'canceled',
  'expired',
  'won',
  'lost',
];

export interface Spell {
  what: string;
  ms: number;
}

/** Each stretch of looks that all found the same thing unattended. */
export function spellsOf(looks: readonly Look[]): Spell[] {
  const spells: Spell[] = [];
  let open = new Map<string, Spell & { sinceMs: number }>();
  for (const { atMs, unattended } of looks) {
    const before = open;
    open = new Map(
      unattended.map((what) => [what, before.get(what) ?? { what, ms: 0, sinceMs: atMs }]),
    );
    for (const spell of open.values()) {
      spell.ms = atMs - spell.sinceMs;
      if (!before.has(spell.what)) spells.push(spell);
    }
  }
  return spells;
}

export function* checkForgotten({
  stories,
  ledger,
  looks,
  losses,
  schedules,
}: Evidence): Generator<string> {
  for (const { what, ms } of spellsOf(looks))
    if (ms > GRACE_MS)
      yield `${what} had no workflow and no attention item for ${Math.round(ms / 1000)} seconds`;
  if (looks.length === 0) yield 'nothing was watched';
  for (const what of looks.at(-1)?.unattended ?? [])
    yield `${what} has no workflow and no attention item at the end`;

  // No work is open by then, so that these can be told from the clients' side too.
  const listed = new Set(
    ledger.attention.filter(({ kind }) => kind === 'moneyOwed').map(({ orderId }) => orderId),
  );
  for (const story of stories)
    if (isOwing(story) && !listed.has(story.orderId))
      yield `${story.orderId} owes money, and no operator was told`;

  const states = new Map(
    [...ledger.records, ...ledger.disputes].map(({ id, state }) => [id, state]),
  );
  for (const { leftOpen, neverOpen, missing } of losses) {
    for (const kind of neverOpen) yield `no ${kind} could be left open across a loss`;
    for (const { kind, id } of missing)
      yield `the workflow of the ${kind} ${id} did not come back by itself`;
    for (const { kind, id } of leftOpen)
      if (!ENDED.includes(states.get(id) ?? ''))
        yield `the ${kind} ${id} was open across a loss, and is ${states.get(id)}`;
  }
  for (const name of SCHEDULES)
    if (!schedules.some((id) => id.endsWith(name))) yield `the schedule ${name} is missing`;
}
