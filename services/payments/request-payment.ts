import { type Account, stateOfAccount } from '../../core/accounts/account.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { moneyCurrencyOf } from '../../core/orders/order.ts';
import type { Payment, PaymentOptions } from '../../core/payments/payment.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { DAY_MS, later } from '../../core/time.ts';
import { getAccount } from '../../db/accounts/accounts.ts';
import { getOrder, lockOrder } from '../../db/orders/orders.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { askOutsideBalance, findOwnGiftCard } from '../accounts/find-gift-card.ts';
import { checkOwnUrls } from '../callbacks/check-own-urls.ts';
import type { Context, UnitOfWork } from '../context.ts';
import { createPayment, type TenderInput } from './create-payment.ts';

type TenderRequest = { amount?: string; payType?: string } & (
  | { type: 'card'; token?: string; processor?: string }
  | { type: 'giftCard'; code?: string; accountId?: string; processor?: string }
  | { type: 'storeCredit' | 'points'; accountId: string }
  | { type: 'source'; sourceId: string }
);

export interface PaymentRequest
  extends Omit<PaymentOptions, 'captureAt'>,
    Pick<Payment, 'orderId' | 'capture' | 'partial' | 'metadata'> {
  captureAt?: Date;
  tenders: TenderRequest[];
}

/** Returns the payment's id. Codes are looked up before the transaction, so that wrong ones count. */
export async function requestPayment(
  call: Context & UnitOfWork,
  merchantId: string,
  request: PaymentRequest,
): Promise<string> {
  const { orderId, tenders, capture, captureAt, partial, metadata, ...options } = request;
  const ref = { merchantId, id: orderId };
  const offers: TenderInput[] = [];
  // A check that passed the first time may not pass again, so a repeat leaves them out.
  if (!hasChecks(request) || !(await call.isRepeat())) {
    const now = call.clock();
    if (captureAt && (captureAt <= now || captureAt > later(now, 366 * DAY_MS))) {
      throw invalid('invalid_request', 'captureAt must be in the coming year.', 'captureAt');
    }
    await checkOwnUrls(call.database, call, merchantId, options);
    for (const [index, tender] of tenders.entries())
      offers.push(await readTenderRequest(call, ref, tender, `tenders[${index}]`));
  }
  return call.commit(async (tx) =>
    createPayment(tx, await lockOrder(tx, ref, 'orderId'), {
      capture: captureAt ? 'manual' : capture,
      partial,
      metadata,
      offers,
      options: { ...options, captureAt: captureAt?.toISOString() },
    }),
  );
}

/** False for the usual request, of which nothing is looked up or refused before its transaction. */
function hasChecks({ tenders, captureAt, validationUrl, resultUrl }: PaymentRequest): boolean {
  const isPlain = (it: TenderRequest): boolean =>
    it.type === 'source' || (it.type === 'card' && it.processor === undefined);
  return !tenders.every(isPlain) || (captureAt ?? validationUrl ?? resultUrl) !== undefined;
}

async function readTenderRequest(
  context: Context,
  order: Ref,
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
  // Wrong codes are counted by order, so one that is made up must not get a try.
  const found = await database.once((db) => getOrder(db, order, 'orderId'));
  if (!stored) return own(await findOwnGiftCard(context, guess), guess.field);
  const balance = await askOutsideBalance(
    context,
    guess,
    stored,
    moneyCurrencyOf(found, guess.field),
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
