import { z } from 'zod';
import { type Account, stateOfAccount } from '../../core/account.ts';
import { checkCapturable, withCapture } from '../../core/capture.ts';
import type { Currency } from '../../core/currency.ts';
import { Money } from '../../core/money.ts';
import { moneyCurrencyOf, type Order } from '../../core/order.ts';
import { type Ref, wake } from '../../core/processes.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { later, SECOND_MS } from '../../core/time.ts';
import { getAccount } from '../../db/accounts.ts';
import { createPayment, type TenderInput } from '../../db/admission.ts';
import { getCurrency } from '../../db/currencies.ts';
import type { Tx } from '../../db/database.ts';
import { newId } from '../../db/ids.ts';
import { getOrder, lockOrder, orderOf } from '../../db/orders.ts';
import { lockPayment, savePayment } from '../../db/payments.ts';
import { getProcessor } from '../../db/processors.ts';
import type { Call } from '../http/route.ts';
import {
  Amount,
  CurrencyCode,
  Id,
  Instant,
  Name,
  Token,
  WebUrl,
  YEAR_SECONDS,
} from '../http/schemas.ts';
import type { ApiContext } from '../services.ts';
import { askOutsideBalance, findOwnGiftCard } from './gift-codes.ts';
import { checkOwnUrls, TransactionFields } from './transaction-fields.ts';

const common = {
  amount: Amount.optional().meta({
    description: "In the tender's currency. Else as much as is due and available.",
  }),
  payType: Name.optional().meta({
    description: 'Your own name for the kind of tender. Else its type.',
  }),
};
const processor = Name.optional().meta({ description: "A processor's name." });

const TenderRequest = z.discriminatedUnion('type', [
  z
    .strictObject({
      type: z.literal('card'),
      token: Token.optional(),
      hosted: z
        .literal(true)
        .optional()
        .meta({ description: "Instead of a token: the processor's own page takes the card." }),
      processor,
      ...common,
    })
    .refine(({ token, hosted }) => (token === undefined) !== (hosted === undefined), {
      path: ['token'],
      message: 'is required, unless hosted is true instead',
    }),
  z
    .strictObject({
      type: z.literal('giftCard'),
      code: Name.optional(),
      accountId: Id.optional(),
      processor,
      ...common,
    })
    .refine(({ code, accountId }) => (code === undefined) !== (accountId === undefined), {
      path: ['code'],
      message: 'is required, unless accountId is given instead',
    }),
  z.strictObject({ type: z.enum(['storeCredit', 'points']), accountId: Id, ...common }),
  z.strictObject({ type: z.literal('source'), sourceId: Id, ...common }),
]);
export type TenderRequest = z.infer<typeof TenderRequest>;

export const PaymentRequest = TransactionFields.extend({
  orderId: Id,
  capture: z.enum(['automatic', 'manual']).default('automatic'),
  captureAt: Instant.optional().meta({
    description: 'Deferred billing: authorize now, and capture then.',
  }),
  partial: z.boolean().default(false).meta({ description: 'Allows paying less than is due.' }),
  tenders: z.array(TenderRequest).min(1).max(20),
  returnUrl: WebUrl.optional().meta({
    description: "Where the processor's own pages send the customer back to.",
  }),
});
export type PaymentRequest = z.infer<typeof PaymentRequest>;

type Payer = ApiContext & Pick<Call<unknown>, 'commit' | 'isRepeat'>;

/** Returns the payment's id. Codes are looked up before the transaction, so that wrong ones count. */
export async function requestPayment(
  call: Payer,
  merchantId: string,
  request: PaymentRequest,
): Promise<string> {
  const { orderId, tenders, capture, captureAt, partial, metadata, ...options } = request;
  const ref = { merchantId, id: orderId };
  const offers: TenderInput[] = [];
  if (!(await call.isRepeat())) {
    const now = call.clock();
    if (captureAt && (captureAt <= now || captureAt > later(now, YEAR_SECONDS * SECOND_MS))) {
      throw invalid('invalid_request', 'captureAt must be in the coming year.', 'captureAt');
    }
    const order = await getOrder(call.database, ref, 'orderId');
    await checkOwnUrls(call.database, call, merchantId, options);
    for (const [index, tender] of tenders.entries())
      offers.push(await readTenderRequest(call, order, tender, `tenders[${index}]`));
  }
  return call.commit(async (tx) =>
    createPayment(tx, await lockOrder(tx, ref), {
      capture: captureAt ? 'manual' : capture,
      partial,
      metadata,
      offers,
      options: { ...options, captureAt: captureAt?.toISOString() },
    }),
  );
}

async function readTenderRequest(
  context: ApiContext,
  order: Order,
  tender: TenderRequest,
  at: string,
): Promise<TenderInput> {
  const { database, vault, clock } = context;
  const [{ merchantId }, { amount }] = [order, tender];
  const requested =
    amount === undefined
      ? null
      : (currency: Currency) => Money.parsePositive(amount, currency, `${at}.amount`);
  const terms = { requested, payType: tender.payType };
  if (tender.type === 'source')
    return { ...terms, sourceId: tender.sourceId, at: `${at}.sourceId` };
  const name = 'processor' in tender ? tender.processor : undefined;
  const stored =
    name === undefined
      ? undefined
      : await getProcessor(database, { merchantId, name }, `${at}.processor`);
  if (tender.type === 'card') {
    const sealedToken = tender.token === undefined ? null : vault.seal(merchantId, tender.token);
    return {
      ...terms,
      type: 'card',
      sealedToken,
      processorId: stored?.id ?? null,
      at: `${at}.type`,
    };
  }
  const own = (account: Account, field: string): TenderInput => {
    if (account.type !== tender.type)
      throw invalid('account_type_mismatch', `This is a ${account.type} account.`, field);
    const state = stateOfAccount(account, clock());
    if (state !== 'active')
      throw conflict(`account_${state}`, `This ${account.type} is ${state}.`, { field });
    return { ...terms, account, at: field };
  };
  if (tender.accountId !== undefined)
    return own(
      await getAccount(database, { merchantId, id: tender.accountId }, `${at}.accountId`),
      `${at}.accountId`,
    );
  const guess = {
    merchantId,
    guesser: `order ${order.id}`,
    code: ('code' in tender && tender.code) || '',
    field: `${at}.code`,
  };
  if (!stored) return own(await findOwnGiftCard(context, guess), guess.field);
  const balance = await askOutsideBalance(
    context,
    guess,
    stored,
    moneyCurrencyOf(order, guess.field),
  );
  return {
    ...terms,
    type: 'giftCard',
    sealedToken: vault.seal(merchantId, guess.code),
    processorId: stored.id,
    balance,
    at: guess.field,
  };
}

export const CaptureRequest = z.strictObject({
  amount: Amount.optional().meta({ description: 'Else all that is left.' }),
  currency: CurrencyCode.optional().meta({ description: "Of the amount. Else the order's." }),
  final: z.boolean().default(false).meta({ description: 'Releases what is left afterwards.' }),
});

/** Returns the capture's id. */
export async function requestCapture(
  tx: Tx,
  ref: Ref,
  { amount: text, currency: code, final }: z.infer<typeof CaptureRequest>,
): Promise<string> {
  const payment = await lockPayment(tx, ref);
  const currency = code
    ? await getCurrency(tx, ref.merchantId, code, 'currency')
    : payment.amount.currency;
  const asked = text === undefined ? null : Money.parsePositive(text, currency, 'amount');
  checkCapturable(payment);
  const { state, hold } = await getOrder(tx, orderOf(payment));
  if (state === 'canceled') throw conflict('order_not_payable', 'The order is canceled.');
  if (hold) throw conflict('order_on_hold', `The order is on ${hold.code} hold. Release it first.`);
  const id = newId('cap');
  await savePayment(tx, payment, withCapture(payment, { id, amount: asked, final }));
  await tx.enqueue(wake('payment', ref, 'capture requested'));
  return id;
}
