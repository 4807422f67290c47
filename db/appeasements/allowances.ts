import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import type { Peers } from '../../core/appeasements/policies.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { anyOf } from '../conditions.ts';

export type Subject = Pick<Appeasement, 'merchantId' | 'id' | 'typeId' | 'agentId' | 'customerId'>;

/** A failed part counts until it is canceled, since it can be retried. So does a deleted one that we paid. */
export async function givenBy(
  db: Db,
  subject: Subject,
  { since, types, ...who }: Peers,
  currency: Currency,
): Promise<Money> {
  const { total } = await db
    .of(subject)
    .selectFrom('refundParts')
    .select(({ fn }) => fn.sum<string | null>('amount').as('total'))
    .where('currency', '=', currency.code)
    .where('state', 'not in', ['canceled', 'reversing', 'reversed'])
    .where('refundId', 'in', ({ selectFrom }) => {
      let peers = selectFrom('appeasements')
        .select('appeasements.id')
        .where((eb) => eb.and(who))
        .where('appeasements.id', '<>', subject.id);
      if (since) peers = peers.where('submittedAt', '>', since);
      if (types) peers = peers.where('typeId', '=', anyOf(types));
      return peers;
    })
    .executeTakeFirstOrThrow();
  return Money.fromMinor(total ?? '0', currency);
}
