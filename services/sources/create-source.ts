import { connectProcessor } from '../../connectors/processors/index.ts';
import { isPoints } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { SOURCE_TYPES, type Source, WAITING_STATES } from '../../core/sources/source.ts';
import { DAY_MS, later, SECOND_MS } from '../../core/time.ts';
import { start } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { configOf, processorsFor } from '../../db/processors/processors.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { saveSource } from '../../db/sources/sources.ts';
import type { Context } from '../context.ts';

export interface SourceInput extends Pick<Source, 'type' | 'details'> {
  currency: string;
  amount?: string;
  token?: string;
  processor?: string;
  upstreamId?: string;
  returnUrl?: string;
  expiresInSeconds?: number;
}

/** One that the customer has yet to confirm or fund gets a workflow. Returns the source's id. */
export async function createSource(
  tx: Tx,
  { vault, http }: Context,
  merchantId: string,
  input: SourceInput,
): Promise<string> {
  const { type, token, processor: name } = input;
  const { flow, tender } = SOURCE_TYPES[type];

  const currency = await getCurrency(tx, merchantId, input.currency, 'currency');
  if (isPoints(currency)) throw invalid('currency_mismatch', 'A source pays in money.', 'currency');
  if (input.amount === undefined && tender !== 'card')
    throw invalid('invalid_request', `A ${type} source needs an amount.`, 'amount');
  if (token !== undefined && tender !== 'card')
    throw invalid('invalid_request', `A ${type} source takes no token.`, 'token');
  const suitable = await processorsFor(tx, merchantId, {
    currency,
    payType: tender,
    direction: 'in',
  });
  const processor =
    tender === 'customerCredit'
      ? null
      : suitable.find(
          (it) =>
            (name ?? it.name) === it.name &&
            (token !== undefined ||
              connectProcessor(configOf(vault, it), http).confirms.includes(flow)),
        );
  if (processor === undefined)
    throw conflict('no_processor', `No processor can take a ${type} source in ${currency.code}.`, {
      field: 'processor',
    });

  const waits = processor !== null && token === undefined;
  const waitMs = input.expiresInSeconds
    ? input.expiresInSeconds * SECOND_MS
    : (flow === 'receiver' ? 14 : 1) * DAY_MS;
  const source: Source = {
    merchantId,
    id: newId('src'),
    type,
    state: waits ? WAITING_STATES[flow] : 'chargeable',
    reusable: false,
    customerId: null,
    amount:
      input.amount === undefined
        ? Money.zero(currency)
        : Money.parsePositive(input.amount, currency, 'amount'),
    details: input.details,
    upstreamId: input.upstreamId ?? null,
    sealedToken: token === undefined ? null : vault.seal(merchantId, token),
    processorId: processor?.id ?? null,
    actionUrl: null,
    returnUrl: input.returnUrl ?? null,
    paymentId: null,
    expiresAt: waits ? later(tx.now, waitMs) : null,
    createdAt: tx.now,
  };
  await saveSource(tx, source);
  if (source.expiresAt)
    await tx.enqueue(
      start('source', { merchantId, id: source.id, expiresAtMs: source.expiresAt.getTime() }),
    );
  return source.id;
}
