import { sql } from 'kysely';
import { jsonObjectFrom } from 'kysely/helpers/postgres';
import type { Transaction } from '../../core/callbacks/transaction.ts';
import type { Db } from '../client/connection.ts';
import { subquery } from '../conditions.ts';

type Parties = Pick<Transaction, 'customer' | 'country' | 'provider'>;

/** Whose order or account it is, and which processor the money goes through. */
export function partiesOf(
  db: Db,
  of: { merchantId: string } & ({ orderId: string } | { accountId: string }),
  processorId: string | null,
): Promise<Parties> {
  const owner =
    'orderId' in of
      ? subquery
          .selectFrom('orders')
          .select(['customerId', sql<string | null>`shipping_address ->> 'country'`.as('country')])
          .where('id', '=', of.orderId)
          .as('owner')
      : subquery
          .selectFrom('accounts')
          .select(['customerId', sql<string | null>`null`.as('country')])
          .where('id', '=', of.accountId)
          .as('owner');
  // Built by hand, since the keys inside a JSON value are not put into camelCase.
  const customer = sql<
    Parties['customer']
  >`json_build_object('id', id, 'firstName', first_name, 'lastName', last_name, 'email', email)`;
  return db
    .of(of)
    .selectFrom(owner)
    .select((eb) => [
      'country',
      eb
        .selectFrom('customers')
        .select(customer.as('customer'))
        .whereRef('id', '=', 'owner.customerId')
        .as('customer'),
      jsonObjectFrom(
        eb.selectFrom('processors').select(['number', 'name']).where('id', '=', processorId),
      ).as('provider'),
    ])
    .executeTakeFirstOrThrow();
}
