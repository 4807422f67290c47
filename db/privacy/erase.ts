/** What erasure does to each table. Amounts, states, ids, dates and what was bought stay. */

import { type RawBuilder, sql } from 'kysely';
import type { Credit } from '../../core/checkout/session.ts';
import { parseJson, stringifyJson } from '../../core/json.ts';
import { withoutPersonalDetails } from '../../core/privacy/audit-details.ts';
import type { Footprint } from '../../core/privacy/footprint.ts';
import { ERASED } from '../../core/privacy/footprint.ts';
import type { Tx } from '../client/database.ts';
import { anyOf } from '../conditions.ts';
import { document, json } from '../schema/columns.ts';
import type { Vault } from '../secrets.ts';
import { anyColumn, auditIn, callsIn } from './footprint.ts';

/** Of a payment's options, those that are the shop's own words, or addresses that may carry anything. */
const PERSONAL_OPTIONS = [
  'description',
  'providerData',
  'dialectOptions',
  'returnUrl',
  'validationUrl',
  'resultUrl',
];

const NOTHING = json({});

/** The message of a failure may be the merchant's reason for it. */
const withoutMessage = <T>(): RawBuilder<T> =>
  sql<T>`failure || jsonb_build_object('message', ${ERASED}::text)`;

export async function eraseFootprint(tx: Tx, vault: Vault, footprint: Footprint): Promise<void> {
  await erasePerson(tx, footprint);
  await erasePayments(tx, footprint, vault.seal(footprint.merchantId, ERASED));
  await eraseNotes(tx, footprint);
  await eraseLogs(tx, footprint);
}

async function erasePerson(tx: Tx, footprint: Footprint): Promise<void> {
  const { customers, orders, sources, checkouts } = footprint;
  const own = tx.of(footprint);
  await own
    .updateTable('customers')
    .set({ email: null, firstName: null, lastName: null, profile: NOTHING, erasedAt: tx.now })
    .where('id', '=', anyOf(customers))
    .execute();
  await own.deleteFrom('sessions').where('customerId', '=', anyOf(customers)).execute();
  // A gateway's order has one line, which we have named after the payment's description.
  const isNamedByUs = sql`exists (
    select from checkouts c where (c.merchant_id, c.order_id) = (orders.merchant_id, orders.id)
      and c.terms -> 'options' ->> 'number' is not null
      and starts_with(c.terms -> 'options' ->> 'description', left(orders.lines -> 0 ->> 'name', 100)))`;
  await own
    .updateTable('orders')
    .set({
      shippingAddress: null,
      lines: sql`case when ${isNamedByUs} then jsonb_set(lines, '{0,name}', to_jsonb(${ERASED}::text)) else lines end`,
    })
    .where('id', '=', anyOf(orders))
    .execute();
  await own
    .updateTable('sources')
    .set({
      details: NOTHING,
      upstreamId: null,
      sealedToken: null,
      actionUrl: null,
      returnUrl: null,
    })
    .where('id', '=', anyOf(sources))
    .execute();
  await own
    .updateTable('checkouts')
    .set({
      email: null,
      upstreamId: null,
      successUrl: null,
      failureUrl: null,
      credits: document<Credit[]>([]),
      customFields: json([]),
      terms: sql`terms || jsonb_build_object('metadata', '{}'::jsonb, 'options', (terms -> 'options') - ${PERSONAL_OPTIONS}::text[])`,
    })
    .where('id', '=', anyOf(checkouts))
    .execute();
}

/** A refund goes by the processor's reference, so it needs no token. */
async function erasePayments(tx: Tx, footprint: Footprint, noToken: string): Promise<void> {
  const { orders, payments, payouts, plans, sources, validations } = footprint;
  const own = tx.of(footprint);
  const options = sql<never>`options - ${PERSONAL_OPTIONS}::text[]`;
  const transaction = { options, metadata: NOTHING, failure: withoutMessage<never>() };
  await own
    .updateTable('payments')
    .set({ ...transaction, actionUrl: null })
    .where('id', '=', anyOf(payments))
    .execute();
  await own
    .updateTable('payouts')
    .set({ ...transaction, sealedToken: noToken })
    .where('id', '=', anyOf(payouts))
    .execute();
  await own
    .updateTable('plans')
    .set({ failure: withoutMessage() })
    .where('id', '=', anyOf(plans))
    .execute();
  await own
    .updateTable('validations')
    .set({ reason: null })
    .where('id', '=', anyOf(validations))
    .execute();

  const tenders = await own
    .updateTable('tenders')
    .set({ sealedToken: null })
    .where(anyColumn({ orderId: orders, sourceId: sources }))
    .returning('paymentId')
    .execute();
  const owners = [
    ...payments,
    ...payouts,
    ...sources,
    ...tenders.flatMap(({ paymentId }) => paymentId ?? []),
  ];
  await own
    .updateTable('operations')
    .set({ sealedToken: null, actionUrl: null, details: sql`details - 'returnUrl' - 'country'` })
    .where(anyColumn({ orderId: orders, ownerId: owners }))
    .execute();
}

/** Whatever a member of staff or the customer has typed. A reason that the merchant has defined is no note. */
async function eraseNotes(tx: Tx, footprint: Footprint): Promise<void> {
  const { merchantId, appeasements, refunds, returns, concessions, attention } = footprint;
  const own = tx.of(footprint);
  await own
    .updateTable('appeasements')
    .set({ notes: null, comments: json([]), properties: NOTHING })
    .where('id', '=', anyOf(appeasements))
    .execute();
  await own
    .updateTable('appeasementLines')
    .set({ details: sql`details - 'description'`, properties: NOTHING })
    .where('appeasementId', '=', anyOf(appeasements))
    .execute();
  await own
    .updateTable('refunds')
    .set({ reason: null })
    .where('id', '=', anyOf(refunds))
    .where('kind', '<>', 'appeasement')
    .execute();
  const defined = (member: string): RawBuilder<unknown> =>
    sql`(select id from reasons where merchant_id = ${merchantId} and id = item ->> ${member} limit 1)`;
  await own
    .updateTable('returns')
    .set({
      details: '{}',
      items: sql`(
        select jsonb_agg(item || jsonb_build_object('reason', ${defined('reason')}, 'disposition', ${defined('disposition')}) order by position)
        from jsonb_array_elements(items) with ordinality as listed (item, position))`,
    })
    .where('id', '=', anyOf(returns))
    .execute();
  await own
    .updateTable('concessions')
    .set({ reason: null, comment: null })
    .where('id', '=', anyOf(concessions))
    .execute();
  await own
    .updateTable('attention')
    .set({ message: ERASED, reason: sql`case when reason is not null then ${ERASED} end` })
    .where('id', '=', anyOf(attention))
    .where('resolvedAt', 'is not', null)
    .execute();
}

async function eraseLogs(tx: Tx, footprint: Footprint): Promise<void> {
  const own = tx.of(footprint);
  await own
    .updateTable('events')
    .set({
      data: '{}',
      url: null,
      refusal: null,
      // There it is the merchant's name for the customer's credit, and no id of ours.
      subjectId: sql`case when purpose = 'storeCredit' then ${ERASED} else subject_id end`,
      erasedAt: tx.now,
    })
    .where('id', '=', anyOf(footprint.events))
    .execute();
  await own
    .updateTable('calls')
    .set({
      url: ERASED,
      request: ERASED,
      reply: null,
      error: sql`case when error is not null then ${ERASED} end`,
    })
    .where(callsIn(footprint))
    .execute();
  const entries = await own
    .selectFrom('audit')
    .select(['id', 'details'])
    .where(auditIn(footprint))
    .where('erasedAt', 'is', null)
    .execute();
  for (const { id, details } of entries)
    await own
      .updateTable('audit')
      .set({ details: stringifyJson(withoutPersonalDetails(parseJson(details))), erasedAt: tx.now })
      .where('id', '=', id)
      .execute();
}
