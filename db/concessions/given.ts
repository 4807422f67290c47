import { type SelectQueryBuilder, sql } from 'kysely';
import type { Peers } from '../../core/concessions/caps.ts';
import type { Policy, Proposal } from '../../core/concessions/policies.ts';
import { kindsCoveredBy } from '../../core/concessions/policies.ts';
import type { Money } from '../../core/money/money.ts';
import { WITHDRAWN_STATES } from '../../core/refunds/refund.ts';
import type { Db } from '../client/connection.ts';
import { anyOf, subquery } from '../conditions.ts';
import { fromDocument, moneyOf } from '../schema/columns.ts';
import type { MerchantTables } from '../schema/tables.ts';

/** What counts against a policy beside a proposal: all that was given, or is on its way, or waits for approval. */
export async function givenBeside(
  db: Db,
  proposal: Pick<Proposal, 'merchantId' | 'id'>,
  policy: Policy,
  peers: Peers,
): Promise<Money[]> {
  const kinds = kindsCoveredBy(policy);
  const appeasements = appeasementsAmong(peers, proposal.id, policy.types);
  const hasMoney = kinds.includes('appeasement') || kinds.includes('adminAppeasement');
  return [
    ...(hasMoney ? await inAppeasements(db, proposal, appeasements) : []),
    ...(kinds.includes('coupon') ? await inCoupons(db, proposal, appeasements) : []),
    ...(policy.covers ? await inConcessions(db, proposal, kinds, peers) : []),
  ];
}

type Appeasements = SelectQueryBuilder<MerchantTables, 'appeasements', { id: string }>;

function appeasementsAmong(
  { orderId, customerId, givenBy, since }: Peers,
  exceptId: string,
  types: readonly string[] | undefined,
): Appeasements {
  let chosen = subquery
    .selectFrom('appeasements')
    .select('appeasements.id')
    .where((eb) => eb.and({ orderId, customerId }))
    .where('appeasements.id', '<>', exceptId);
  if (types) chosen = chosen.where('typeId', '=', anyOf(types));
  if (givenBy === undefined && !since) return chosen;
  // An import, and all that 0.1.0 stored, has no giver but its agent.
  const after = since ?? new Date(0);
  return chosen.where((eb) =>
    eb.or([
      eb.and({ givenBy }).and('givenAt', '>', after),
      eb.and({ givenBy: null, agentId: givenBy }).and('submittedAt', '>', after),
    ]),
  );
}

/** A failed part counts until it is canceled, since it can be retried. So does a deleted one that we paid. */
async function inAppeasements(
  db: Db,
  owner: { merchantId: string },
  appeasements: Appeasements,
): Promise<Money[]> {
  const rows = await db
    .of(owner)
    .selectFrom('refundParts')
    .select(['currency', 'digits', sql<string>`sum(amount)`.as('total')])
    .where('state', 'not in', WITHDRAWN_STATES)
    .where('refundId', 'in', appeasements)
    .groupBy(['currency', 'digits'])
    .execute();
  return rows.map((row) => moneyOf(row, row.total));
}

async function inCoupons(
  db: Db,
  owner: { merchantId: string },
  appeasements: Appeasements,
): Promise<Money[]> {
  const submitted = appeasements
    .where('submittedAt', 'is not', null)
    .where('deletedAt', 'is', null);
  const rows = await db
    .of(owner)
    .selectFrom('appeasementLines')
    .select(['currency', 'digits', 'amount'])
    .where('refundType', '=', 'coupon')
    .where('state', '<>', 'CANCELED')
    .where('appeasementId', 'in', submitted)
    .execute();
  return rows.map((row) => moneyOf(row, row.amount));
}

async function inConcessions(
  db: Db,
  proposal: Pick<Proposal, 'merchantId' | 'id'>,
  kinds: readonly string[],
  { since, ...who }: Peers,
): Promise<Money[]> {
  const standingParts = subquery
    .selectFrom('refundParts')
    .select('refundParts.id')
    .where('refundId', '=', sql.ref<string>('concessions.subjectId'))
    .where('refundParts.state', 'not in', WITHDRAWN_STATES);
  const rows = await db
    .of(proposal)
    .selectFrom('concessions')
    .select('amounts')
    .where((eb) => eb.and(who))
    .where('id', '<>', proposal.id)
    .where('kind', '=', anyOf(kinds))
    .where('createdAt', '>', since ?? new Date(0))
    .where((eb) =>
      eb.or([
        eb('state', '=', 'pendingApproval'),
        eb('state', '=', 'given').and(eb('kind', '<>', 'refund').or(eb.exists(standingParts))),
      ]),
    )
    .execute();
  return rows.flatMap(({ amounts }) => fromDocument(amounts));
}
