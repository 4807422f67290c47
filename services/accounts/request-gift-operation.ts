import type { Currency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import type { GiftOperation } from '../../core/processors/operation.ts';
import { invalid } from '../../core/refusal.ts';
import { start } from '../../core/workflows/messages.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { insertOperation } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import type { Vault } from '../../db/secrets.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { operationKey } from '../processors/operation-key.ts';

export interface GiftOperationInput {
  type: GiftOperation;
  processor: string;
  code?: string;
  amount?: string;
  currency?: string;
}

/** Has an outside provider generate, activate or recharge a gift card. Returns the operation's id. */
export async function requestGiftOperation(
  tx: Tx,
  vault: Vault,
  merchantId: string,
  input: GiftOperationInput,
): Promise<string> {
  const { type, processor: name } = input;
  const { id: processorId } = await getProcessor(tx, { merchantId, name }, 'processor');
  const currency = await outsideCurrency(tx, merchantId, input.currency);
  const amount =
    input.amount === undefined
      ? Money.zero(currency)
      : Money.parsePositive(input.amount, currency, 'amount');
  const ref = { merchantId, id: operationKey(tx.newId('gift'), [type, amount.describe()]) };
  const sealedToken = input.code === undefined ? null : vault.seal(merchantId, input.code);
  await insertOperation(tx, {
    ...ref,
    processorId,
    type,
    process: 'outsideGiftCard',
    ownerId: ref.id,
    amount,
    sealedToken,
    details: { payType: 'giftCard' },
  });
  await tx.enqueue(start('outsideGiftCard', ref));
  return ref.id;
}

/** An outside card does not say which currency it is in. */
export function outsideCurrency(
  db: Db,
  merchantId: string,
  code: string | undefined,
): Promise<Currency> {
  if (code === undefined)
    throw invalid('invalid_request', 'currency is required with a processor.', 'currency');
  return getCurrency(db, merchantId, code, 'currency');
}
