/** The same four operations on our own gift cards and on those that a processor keeps. Codes stay out of URLs. */
import { z } from 'zod';
import { type GiftOperation, isDecided, type Operation } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { DAY_MS, later } from '../../core/time.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { findOperation } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { activateGiftCard } from '../../services/accounts/activate-gift-card.ts';
import { askOutsideBalance, findOwnGiftCard } from '../../services/accounts/find-gift-card.ts';
import { issueValue } from '../../services/accounts/issue-value.ts';
import { rechargeAccount } from '../../services/accounts/recharge-account.ts';
import {
  outsideCurrency,
  requestGiftOperation,
} from '../../services/accounts/request-gift-operation.ts';
import type { ApiContext } from '../context.ts';
import { keyWith } from '../http/access.ts';
import {
  type Call,
  ok,
  outcomeOr202,
  type Principal,
  type Reply,
  type Route,
  route,
} from '../http/route.ts';
import { Amount, CurrencyCode, Instant, Name } from '../http/schemas.ts';
import { AccountResponse, accountView, booked } from './accounts.ts';

const OutsideResponse = z
  .object({
    id: z.string(),
    state: z.enum(['pending', 'succeeded', 'failed']),
    amount: z.string(),
    currency: z.string(),
    reference: z.string().nullable(),
    responseCode: z.string().nullable(),
    code: z.string().optional().meta({ description: "A new card's code, for a day." }),
  })
  .meta({ id: 'GiftCardOperation' });

const GiftCardResponse = z.union([AccountResponse, OutsideResponse]);
type GiftCardResponse = z.infer<typeof GiftCardResponse>;
type GiftCall = Omit<Call<Principal>, 'params' | 'ref'>;

const outside = {
  processor: Name.optional().meta({ description: 'For a card that this processor keeps.' }),
  currency: CurrencyCode.optional().meta({ description: 'Needed with a processor.' }),
};

async function getGiftOperation(db: Db, ref: Ref): Promise<Operation> {
  const operation = await findOperation(db, ref);
  if (operation?.process !== 'outsideGiftCard') throw notFound('gift card operation', ref.id);
  return operation;
}

function operationView(
  { vault, clock }: ApiContext,
  operation: Operation,
): z.infer<typeof OutsideResponse> {
  const { merchantId, id, type, state, amount, reference, code, sealedToken, createdAt } =
    operation;
  const shown = type === 'generateGift' && sealedToken && clock() < later(createdAt, DAY_MS);
  return {
    id,
    state: isDecided(state) ? (state === 'approved' ? 'succeeded' : 'failed') : 'pending',
    amount: amount.toString(),
    currency: amount.currency.code,
    reference,
    responseCode: code,
    code: shown ? vault.open(merchantId, sealedToken) : undefined,
  };
}

async function viaProcessor(
  call: GiftCall,
  type: GiftOperation,
  name: string,
  input: { code?: string; amount?: string | undefined; currency?: string | undefined },
): Promise<Reply<GiftCardResponse>> {
  const { merchantId } = call.caller;
  const id = await call.commit((tx) =>
    requestGiftOperation(tx, call.vault, merchantId, { ...input, type, processor: name }),
  );
  const operation = await call.outcome(
    id,
    (db) => getGiftOperation(db, { merchantId, id }),
    ({ state }) => isDecided(state),
  );
  return outcomeOr202(isDecided(operation.state), operationView(call, operation));
}

function guessOf(
  { caller, clientAddress }: GiftCall,
  code: string,
): Parameters<typeof findOwnGiftCard>[1] {
  return {
    merchantId: caller.merchantId,
    guesser: `${caller.actor} from ${clientAddress}`,
    code,
    field: 'code',
  };
}

async function onOwnCard(
  call: GiftCall,
  code: string,
  act: (tx: Tx, card: Ref) => Promise<void>,
): Promise<Reply<GiftCardResponse>> {
  const card = await findOwnGiftCard(call, guessOf(call, code));
  await call.commit((tx) => act(tx, card).then(() => card.id));
  return booked(call, card);
}

const writing = {
  method: 'POST',
  access: keyWith('storedValue'),
  audited: true,
  response: GiftCardResponse,
  statuses: [201, 202],
} as const;

export const giftCardRoutes: Route[] = [
  route({
    ...writing,
    path: '/v1/gift-cards/generate',
    name: 'generateGiftCard',
    summary: 'Make a gift card that is worth nothing until it is activated',
    body: z.strictObject({
      ...outside,
      currency: CurrencyCode,
      amount: Amount.optional(),
      expiresAt: Instant.optional(),
    }),
    async handle(call) {
      const { processor, currency, amount, expiresAt } = call.body;
      if (processor && expiresAt)
        throw invalid(
          'invalid_request',
          "An outside card's expiry is its provider's to set.",
          'expiresAt',
        );
      if (processor) return viaProcessor(call, 'generateGift', processor, call.body);
      const { merchantId } = call.caller;
      const card = {
        type: 'giftCard',
        currency,
        amount: amount ?? '0',
        customerId: null,
        active: false,
        expiresAt: expiresAt ?? null,
      } as const;
      return booked(
        call,
        { merchantId, id: await call.commit((tx) => issueValue(tx, call.vault, merchantId, card)) },
        true,
      );
    },
  }),
  route({
    ...writing,
    path: '/v1/gift-cards/activate',
    name: 'activateGiftCard',
    summary: 'Activate a gift card, adding the amount to it',
    body: z.strictObject({ ...outside, code: Name, amount: Amount.optional() }),
    handle(call) {
      const { processor, code, amount } = call.body;
      if (processor) return viaProcessor(call, 'activateGift', processor, call.body);
      return onOwnCard(call, code, (tx, card) => activateGiftCard(tx, card, amount));
    },
  }),
  route({
    ...writing,
    path: '/v1/gift-cards/recharge',
    name: 'rechargeGiftCard',
    summary: 'Add value to a gift card',
    body: z.strictObject({ ...outside, code: Name, amount: Amount }),
    handle(call) {
      const { processor, code, amount } = call.body;
      return processor
        ? viaProcessor(call, 'rechargeGift', processor, call.body)
        : onOwnCard(call, code, (tx, card) => rechargeAccount(tx, card, amount));
    },
  }),
  route({
    method: 'POST',
    path: '/v1/gift-cards/balance',
    name: 'getGiftCardBalance',
    summary: "Read a gift card's balance by its code",
    access: keyWith('payments'),
    body: z.strictObject({ ...outside, code: Name }),
    response: z.union([
      AccountResponse,
      z.object({ balance: z.string(), available: z.string(), currency: z.string() }),
    ]),
    async handle(call) {
      const {
        caller: { merchantId },
        body: { processor: name, code },
        database,
        clock,
      } = call;
      if (!name) return ok(accountView(await findOwnGiftCard(call, guessOf(call, code)), clock()));
      const currency = await outsideCurrency(database, merchantId, call.body.currency);
      const balance = await askOutsideBalance(
        call,
        guessOf(call, code),
        await getProcessor(database, { merchantId, name }, 'processor'),
        currency,
      );
      return ok({
        balance: balance.toString(),
        available: balance.toString(),
        currency: currency.code,
      });
    },
  }),
  route({
    method: 'GET',
    path: '/v1/gift-cards/operations/{id}',
    name: 'getGiftCardOperation',
    summary: 'Read an operation on an outside gift card',
    access: keyWith('storedValue'),
    response: OutsideResponse,
    handle: async (call) =>
      ok(operationView(call, await getGiftOperation(call.database, call.ref))),
  }),
];
