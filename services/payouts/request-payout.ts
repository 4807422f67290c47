import { endpointFor } from '../../core/callbacks/endpoint.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { PaymentOptions } from '../../core/payments/payment.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import { conflict } from '../../core/refusal.ts';
import { start } from '../../core/workflows/messages.ts';
import { getAccount } from '../../db/accounts/accounts.ts';
import { listEndpoints } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import { nextTransactionNumber } from '../../db/payments/payments.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { checkOwnUrls } from '../callbacks/check-own-urls.ts';
import type { Context } from '../context.ts';
import { openValidation } from '../validations/open-validation.ts';
import { savePayout } from './save-payout.ts';

export interface PayoutRequest extends PaymentOptions, Pick<Payout, 'accountId' | 'metadata'> {
  amount: string;
  token: string;
  payType: string;
  processor?: string;
}

/** Stores a payout and starts its workflow, which checks and holds the balance. Returns its id. */
export async function requestPayout(
  tx: Tx,
  context: Context,
  merchantId: string,
  request: PayoutRequest,
): Promise<string> {
  const { accountId, amount, token, payType, processor: name, metadata, ...options } = request;
  const { cashOut, balance } = await getAccount(tx, { merchantId, id: accountId }, 'accountId');
  if (!cashOut || isPoints(balance.currency))
    throw conflict('account_not_cashable', 'This account may not be cashed out.', {
      field: 'accountId',
    });
  const ref = { merchantId, id: tx.newId('out') };
  await checkOwnUrls(tx, context, merchantId, options);
  const endpoints = await listEndpoints(tx, merchantId);
  const validation = await openValidation(
    tx,
    { ...ref, direction: 'out' },
    endpointFor(endpoints, 'validation', options.validationUrl),
  );
  await savePayout(tx, {
    ...ref,
    number: await nextTransactionNumber(tx),
    accountId,
    state: validation ? 'validating' : 'processing',
    amount: Money.parsePositive(amount, balance.currency, 'amount'),
    sealedToken: context.vault.seal(merchantId, token),
    payType,
    processorId:
      name === undefined ? null : (await getProcessor(tx, { merchantId, name }, 'processor')).id,
    held: false,
    reference: null,
    failure: null,
    validationId: validation?.id ?? null,
    options,
    metadata,
    createdAt: tx.now,
  });
  await tx.enqueue(
    start('payout', {
      ...ref,
      validation,
      asksForProviders: endpointFor(endpoints, 'providers') !== undefined,
    }),
  );
  return ref.id;
}
