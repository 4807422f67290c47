import { z } from 'zod';
import { type Account, available } from '../../core/account.ts';
import { isPoints } from '../../core/currency.ts';
import { Money } from '../../core/money.ts';
import type { Order } from '../../core/order.ts';
import { ended, failure, type Payment, stopped } from '../../core/payment.ts';
import { checkCapturable, planTenders, withCapture } from '../../core/payment-plan.ts';
import { type PaymentInput, type Ref, refOf, start, wake } from '../../core/processes.ts';
import { conflict, invalid, Refusal, required } from '../../core/refusal.ts';
import { closed, type Tender } from '../../core/tender.ts';
import { SECOND_MS } from '../../core/time.ts';
import { getAccount } from '../../db/accounts.ts';
import type { Tx } from '../../db/database.ts';
import { dueOf } from '../../db/due.ts';
import { listEndpoints } from '../../db/endpoints.ts';
import { findGiftCard } from '../../db/gift-cards.ts';
import { newId } from '../../db/ids.ts';
import { getSettings } from '../../db/merchants.ts';
import { getOrder, lockOrder, orderOf } from '../../db/orders.ts';
import { insertPayment, lockPayment, savePayment } from '../../db/payments.ts';
import { tendersOfOrder } from '../../db/tenders.ts';
import { insertValidation } from '../../db/validations.ts';
import { Amount, Id, Name } from '../http/schemas.ts';

const Token = Name.refine(
  (token) => !/^\d{12,19}$/.test(token.replace(/[\s.-]/g, '')),
  "looks like a card number; send the processor's token instead",
);

const amount = Amount.optional().meta({ description: 'Else as much as is due and available.' });

const TenderRequest = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('card'), token: Token, amount }),
  z
    .strictObject({
      type: z.literal('giftCard'),
      code: Name.optional(),
      accountId: Id.optional(),
      amount,
    })
    .refine(({ code, accountId }) => (code === undefined) !== (accountId === undefined), {
      path: ['code'],
      message: 'is required, unless accountId is given instead',
    }),
  z.strictObject({ type: z.enum(['storeCredit', 'points']), accountId: Id, amount }),
]);
type TenderRequest = z.infer<typeof TenderRequest>;

export const PaymentRequest = z.strictObject({
  orderId: Id,
  capture: z.enum(['automatic', 'manual']).default('automatic'),
  partial: z.boolean().default(false).meta({ description: 'Allows paying less than is due.' }),
  tenders: z.array(TenderRequest).min(1).max(20),
  metadata: z
    .record(z.string().max(64), z.string().max(1000))
    .refine((fields) => Object.keys(fields).length <= 50, 'must have at most 50 fields')
    .default({})
    .meta({ description: 'Your own fields, returned in every callback.' }),
});
export type PaymentRequest = z.infer<typeof PaymentRequest>;

/** Claims what is due on the order, and has the workflow collect it. No money moves here. */
export async function startPayment(
  tx: Tx,
  merchantId: string,
  request: PaymentRequest,
): Promise<string> {
  const order = await lockOrder(tx, { merchantId, id: request.orderId }, 'orderId');
  if (order.state === 'closed' || order.state === 'canceled') {
    throw conflict('order_not_payable', `The order is ${order.state}.`, { field: 'orderId' });
  }
  const payment = await planPayment(tx, order, request);
  // Nothing is held and nobody needs asking, so there is nothing for a workflow to do.
  if (payment.stopping)
    await insertPayment(tx, ended({ ...payment, tenders: payment.tenders.map(closed) }));
  else await launch(tx, payment);
  return payment.id;
}

async function planPayment(tx: Tx, order: Order, request: PaymentRequest): Promise<Payment> {
  const { merchantId, currency } = order;
  const offers = [];
  const accountIds = new Set<string>();
  for (const [index, tender] of request.tenders.entries()) {
    const at = `tenders[${index}]`;
    const requested =
      tender.amount === undefined
        ? null
        : Money.parsePositive(tender.amount, currency, `${at}.amount`);
    const account = await accountOf(tx, order, tender, at);
    if (account && accountIds.has(account.id)) {
      throw invalid('duplicate_tender', 'The same account is named twice.', at);
    }
    if (account) accountIds.add(account.id);
    offers.push({ tender, account, requested, available: account && available(account) });
  }
  const due = await dueOf(tx, order, await tendersOfOrder(tx, order));
  const plan = planTenders(due, offers, request.partial);
  const id = newId('pay');
  const tenders = offers.map(
    ({ tender, account, requested }, index): Tender => ({
      merchantId,
      orderId: order.id,
      id: newId('tnd'),
      paymentId: id,
      type: tender.type,
      state: 'pending',
      requested,
      amount: required(plan.amounts[index], 'planned amount'),
      captured: Money.zero(currency),
      accountId: account?.id ?? null,
      token: tender.type === 'card' ? tender.token : null,
      processorId: null,
      reference: null,
      imported: null,
    }),
  );
  const payment: Payment = {
    ...request,
    merchantId,
    id,
    state: 'processing',
    amount: request.partial ? plan.total : due,
    tenders,
    captures: [],
    stopping: false,
    failure: null,
    validationId: null,
    resultRequired: false,
    actionUrl: null,
    expiresAt: null,
    createdAt: tx.now,
  };
  return plan.fallsShort ? stopped(payment, failure('insufficient_funds')) : payment;
}

async function accountOf(
  tx: Tx,
  order: Order,
  tender: TenderRequest,
  at: string,
): Promise<Account | null> {
  const { merchantId, currency } = order;
  if (tender.type === 'card') {
    if (!isPoints(currency)) return null;
    throw invalid('currency_mismatch', `A card cannot pay in ${currency.code}.`, `${at}.type`);
  }
  const field = tender.accountId === undefined ? `${at}.code` : `${at}.accountId`;
  const account =
    tender.accountId === undefined
      ? await findGiftCard(tx, merchantId, 'code' in tender ? (tender.code ?? '') : '')
      : await getAccount(tx, { merchantId, id: tender.accountId }, field);
  if (!account) {
    throw new Refusal('notFound', 'gift_card_not_found', 'No gift card has this code.', { field });
  }
  if (account.type !== tender.type) {
    throw invalid('account_type_mismatch', `This is a ${account.type} account.`, field);
  }
  if (!account.balance.isIn(currency)) {
    const message = `The account is in ${account.balance.currency.code}, the order in ${currency.code}.`;
    throw invalid('currency_mismatch', message, field);
  }
  // A gift card belongs to whoever has its code.
  const owner = account.type === 'giftCard' ? null : account.customerId;
  if (owner && order.customerId && owner !== order.customerId) {
    throw invalid(
      'account_of_another_customer',
      "The account is not this order's customer's.",
      field,
    );
  }
  return account;
}

/** The merchant's settings as they are now hold for the whole life of the payment. */
async function launch(tx: Tx, planned: Payment): Promise<void> {
  const { merchantId } = planned;
  const endpoints = await listEndpoints(tx, merchantId);
  const asked = endpoints.find(({ purpose }) => purpose === 'validation');
  const { authorizationLifetimeSeconds } = await getSettings(tx, merchantId);
  const input: PaymentInput = {
    ...refOf(planned),
    hasCards: planned.tenders.some(({ type }) => type === 'card'),
    validation: asked
      ? {
          merchantId,
          id: newId('val'),
          waitMs: asked.postponed ? asked.deadlineSeconds * SECOND_MS : null,
          afterAuthorization: asked.afterAuthorization,
        }
      : null,
    resultRequired: endpoints.some(({ purpose, required }) => purpose === 'result' && required),
    authorizationLifetimeMs: authorizationLifetimeSeconds * SECOND_MS,
  };
  const { validation, resultRequired } = input;
  const state = validation && !validation.afterAuthorization ? 'validating' : 'processing';
  await insertPayment(tx, {
    ...planned,
    state,
    validationId: validation?.id ?? null,
    resultRequired,
  });
  if (validation) {
    const postponed = validation.waitMs !== null;
    await insertValidation(tx, { ...refOf(validation), paymentId: planned.id, postponed });
  }
  await tx.tell(start('payment', input));
}

export const CaptureRequest = z.strictObject({
  amount: Amount.optional().meta({ description: 'Else all that is left.' }),
  final: z.boolean().default(false).meta({ description: 'Releases what is left afterwards.' }),
});

/** Returns the capture's id. */
export async function requestCapture(
  tx: Tx,
  ref: Ref,
  { amount: text, final }: z.infer<typeof CaptureRequest>,
): Promise<string> {
  const payment = await lockPayment(tx, ref);
  const { currency } = payment.amount;
  const asked = text === undefined ? null : Money.parsePositive(text, currency, 'amount');
  checkCapturable(payment);
  if ((await getOrder(tx, orderOf(payment))).state === 'canceled') {
    throw conflict('order_not_payable', 'The order is canceled.');
  }
  const id = newId('cap');
  await savePayment(tx, payment, withCapture(payment, { id, amount: asked, final }));
  await tx.tell(wake('payment', ref, 'capture requested'));
  return id;
}
