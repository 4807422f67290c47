import { z } from 'zod';
import { connectProcessor } from '../../connectors/processors/index.ts';
import { isPoints } from '../../core/currency.ts';
import { Money } from '../../core/money.ts';
import { type Ref, start } from '../../core/processes.ts';
import { conflict, invalid, Unavailable } from '../../core/refusal.ts';
import {
  checkFree,
  SOURCE_TYPES,
  type Source,
  type SourceType,
  WAITING_STATES,
} from '../../core/source.ts';
import { DAY_MS, later, SECOND_MS } from '../../core/time.ts';
import { getCurrency } from '../../db/currencies.ts';
import { getCustomer } from '../../db/customers.ts';
import type { Tx } from '../../db/database.ts';
import { newId } from '../../db/ids.ts';
import { configOf, getProcessor, processorsFor } from '../../db/processors.ts';
import { getSource, lockSource, saveSource } from '../../db/sources.ts';
import type { Call } from '../http/route.ts';
import {
  Amount,
  CurrencyCode,
  Id,
  Name,
  parseWith,
  Token,
  WebUrl,
  Whole,
  YEAR_SECONDS,
} from '../http/schemas.ts';
import type { ApiContext } from '../services.ts';

const CardDetails = z
  .strictObject({
    brand: Token,
    expirationMonth: Whole(1, 12),
    expirationYear: Whole(2000, 2200),
    lastFourDigits: z.string().regex(/^\d{4}$/, 'must be four digits'),
  })
  .partial();

const OtherDetails = z
  .record(Name, z.union([Token, z.int(), z.boolean(), z.null()]))
  .refine((it) => Object.keys(it).length <= 20, 'must have at most 20 members');

/** The one other member that it may have is the details, under the name of the type. */
export const SourceRequest = z.looseObject({
  type: z.enum(Object.keys(SOURCE_TYPES) as SourceType[]),
  currency: CurrencyCode,
  amount: Amount.optional().meta({
    description: 'The most that it pays. Needed for credit, redirects and receivers.',
  }),
  token: Token.optional().meta({
    description: "For the standard flow. Without one, the processor's own page takes the card.",
  }),
  processor: Name.optional(),
  upstreamId: Id.optional(),
  returnUrl: WebUrl.optional(),
  expiresInSeconds: Whole(1, YEAR_SECONDS)
    .optional()
    .meta({ description: 'How long it may wait: a day, or 14 for a receiver.' }),
});

export async function createSource(
  tx: Tx,
  { vault, http }: ApiContext,
  merchantId: string,
  input: z.infer<typeof SourceRequest>,
): Promise<string> {
  const { type, token, processor: name } = input;
  const { flow, tender } = SOURCE_TYPES[type];
  const extra = Object.entries(input).filter(([key]) => !Object.hasOwn(SourceRequest.shape, key));
  const given = parseWith(
    z.strictObject({ [type]: (tender === 'card' ? CardDetails : OtherDetails).default({}) }),
    Object.fromEntries(extra),
  );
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
    details: given[type] ?? {},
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

/** Saves a source to a customer, with a token from its processor that can be charged again. */
export async function attachSource(
  call: ApiContext & Pick<Call<unknown>, 'commit'>,
  customer: Ref,
  ref: Ref,
): Promise<void> {
  const { database, vault, http } = call;
  await getCustomer(database, customer);
  const source = await getSource(database, ref);
  if (source.customerId === customer.id) return;
  const check = (it: Source): void => {
    if (!SOURCE_TYPES[it.type].reusable)
      throw conflict('source_not_reusable', `A ${it.type} source cannot be saved.`);
    if ((it.customerId ?? customer.id) !== customer.id)
      throw conflict('source_attached', 'The source is saved to another customer.');
    checkFree(it);
  };
  check(source);
  const { tokenize } = connectProcessor(
    configOf(vault, await getProcessor(database, { id: source.processorId ?? '' })),
    http,
  );
  const token = vault.open(ref.merchantId, source.sealedToken ?? '');
  const request = {
    key: `${source.id}-saved`,
    isRepeat: true,
    orderId: null,
    reference: null,
    amount: Money.zero(source.amount.currency),
    token,
  };
  const outcome = await tokenize?.({ ...request, source: { type: source.type, flow: 'standard' } });
  if (outcome?.state === 'unknown')
    throw new Unavailable('The processor', new Error(outcome.cause));
  if (outcome && outcome.state !== 'approved')
    throw conflict('source_not_reusable', 'The processor refused to save the source.');
  await call.commit(async (tx) => {
    const locked = await lockSource(tx, ref);
    check(locked);
    await saveSource(tx, {
      ...locked,
      customerId: customer.id,
      reusable: true,
      sealedToken: vault.seal(ref.merchantId, outcome?.token ?? token),
    });
  });
}
