import { type Kysely, type SelectQueryBuilder, sql } from 'kysely';
import type { Money } from '../../core/money/money.ts';
import type { Db } from '../client/connection.ts';
import { type CurrencyColumns, moneyOf } from '../schema/columns.ts';
import type { MerchantTables } from '../schema/tables.ts';

const BATCH = 1000;

type Batch = (CurrencyColumns & { id: string; amount: string })[];

/** The rows that follow the one with this id. Ties come along, so that no record is cut in two. */
function after<Schema, Table extends keyof Schema, Selected>(
  query: SelectQueryBuilder<Schema, Table, Selected>,
  table: Table & string,
  id: string | undefined,
): Promise<Selected[]> {
  const key = sql.ref<string>(`${table}.id`);
  return (id === undefined ? query : query.where(key, '>', id))
    .orderBy(key)
    .fetch(BATCH, 'with ties')
    .execute() as Promise<Selected[]>;
}

export type Export = (tables: Kysely<MerchantTables>, lastId: string | undefined) => Promise<Batch>;

export const EXPORTS: Record<string, Export> = {
  payments: (tables, lastId) =>
    after(
      tables
        .selectFrom('payments')
        .select([
          'id',
          'createdAt',
          'orderId',
          'state',
          sql<string | null>`failure ->> 'code'`.as('failure'),
          'amount',
          'currency',
          'digits',
        ]),
      'payments',
      lastId,
    ),
  refunds: (tables, lastId) =>
    after(
      tables
        .selectFrom('refundParts as part')
        .innerJoin('refunds', 'refunds.id', 'part.refundId')
        .select(['part.id', 'refundId', 'createdAt', 'kind', 'part.orderId', 'tenderId'])
        .select(['route', 'state', 'reason', 'amount', 'currency', 'digits']),
      'part',
      lastId,
    ),
  appeasements: (tables, lastId) =>
    after(
      tables
        .selectFrom('appeasements as a')
        .innerJoinLateral(
          (eb) =>
            eb
              .selectFrom('appeasementLines as l')
              .select(['refundType', 'l.state as refundState', 'amount', 'currency', 'digits'])
              .whereRef('appeasementId', '=', 'a.id')
              .orderBy('position')
              .as('line'),
          (join) => join.on('deletedAt', 'is', null),
        )
        .select(['id', 'createdAt', 'submittedAt', 'orderId', 'customerId', 'state'])
        .select(['typeId', 'reasonId', 'agentId', 'approvedBy', 'notes'])
        .selectAll('line'),
      'a',
      lastId,
    ),
  ledger: (tables, lastId) =>
    after(
      tables
        .selectFrom('entries')
        .innerJoin('postings', 'postings.id', 'entries.postingId')
        .select(['entries.id', 'createdAt', 'key as posting', 'book', 'accountId'])
        .select(['orderId', 'tenderId', 'amount', 'currency', 'digits']),
      'entries',
      lastId,
    ),
};

export type ExportRow = Record<string, string | Date | Money | null>;

/** In batches by key, so that neither memory nor a connection is held while the reader takes its time. */
export async function* exportRows(
  db: Db,
  merchantId: string,
  read: Export,
): AsyncGenerator<ExportRow[]> {
  let lastId: string | undefined;
  for (;;) {
    const rows = await read(db.of({ merchantId }), lastId);
    if (rows.length === 0) return;
    yield rows.map(({ digits, ...row }) => ({
      ...row,
      amount: moneyOf({ ...row, digits }, row.amount),
    }));
    lastId = rows.at(-1)?.id;
  }
}
