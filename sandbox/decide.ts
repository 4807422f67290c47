/** How the sandbox processor answers: by the card's token, and by what its own books allow. */
import {
  BELOW_MINIMUM,
  type Endpoint,
  type ServiceRequest,
} from '../connectors/processors/external-payment-service/protocol.ts';
import type { Booked } from './books.ts';

const TOKENS = [
  'tok_ok',
  'tok_declined',
  'tok_lost_reply',
  'tok_slow',
  'tok_redirect',
  'tok_fraud',
  'tok_capture_fails',
  'tok_second_capture_fails',
  'tok_first_refund_fails',
  'tok_minimum',
];

/** Of `tok_minimum`, in minor units: 0.50 USD. */
const MINIMUM = 50n;

export const GIFT_PREFIX = 'SBX-';

/** `ignore` accepts a request that moves nothing. */
export type Decision = 'accept' | 'redirect' | 'ignore' | { reject: string };

export function tokenOf(
  request: ServiceRequest,
  chain: readonly Booked[],
): string | null | undefined {
  return (chain.find(({ type }) => type === 'authorization')?.request ?? request).token;
}

export function sum(booked: readonly Booked[], ...types: Booked['type'][]): bigint {
  return booked.reduce(
    (total, { type, moved, request }) =>
      total + (moved && types.includes(type) ? BigInt(request.amount) : 0n),
    0n,
  );
}

export function onHold(chain: readonly Booked[]): bigint {
  return sum(chain, 'authorization') - sum(chain, 'deposit', 'reversal');
}

/** Below zero if a chargeback has followed a refund. */
export function refundable(chain: readonly Booked[]): bigint {
  return sum(chain, 'deposit') - sum(chain, 'return', 'chargeback');
}

export function giftBalance(card: readonly Booked[]): bigint {
  return (
    sum(card, 'generateGift', 'activateGift', 'rechargeGift', 'reversal', 'return') -
    sum(card, 'authorization')
  );
}

function unless(reason: string | false, otherwise: Decision = 'accept'): Decision {
  return reason ? { reject: reason } : otherwise;
}

/** `card` is the history of the gift card that the request names, if it names one. */
export function decide(
  type: Endpoint,
  request: ServiceRequest,
  chain: readonly Booked[],
  card: readonly Booked[],
): Decision {
  const token = tokenOf(request, chain);
  const had = (kind: Endpoint, among = chain): boolean =>
    among.some((booked) => booked.type === kind);
  const amount = BigInt(request.amount);
  const refusal = !TOKENS.includes(token ?? '')
    ? 'UNKNOWN_TOKEN'
    : token === 'tok_fraud'
      ? 'FRAUD'
      : token === 'tok_declined' && 'DECLINED';
  switch (type) {
    case 'authorization':
      if (had('reversal')) return { reject: 'REVERSED' };
      if (token?.startsWith(GIFT_PREFIX))
        return unless((!had('activateGift', card) || amount > giftBalance(card)) && 'DECLINED');
      if (!token) return 'redirect';
      if (token === 'tok_minimum' && amount < MINIMUM) return { reject: BELOW_MINIMUM };
      return unless(
        refusal,
        token === 'tok_redirect' && request.subsequentAuth !== 'Y' ? 'redirect' : 'accept',
      );
    case 'reversal': {
      const outside = chain.filter(({ details }) => details.outside);
      const isFreeAlready = amount <= sum(outside, 'reversal');
      return sum(chain, 'authorization') === 0n || isFreeAlready
        ? 'ignore'
        : unless(amount > onHold(chain) && 'NOT_ON_HOLD');
    }
    case 'deposit':
      if (token === 'tok_capture_fails' || (token === 'tok_second_capture_fails' && had('deposit')))
        return { reject: 'DECLINED' };
      return unless(amount > onHold(chain) && 'NOT_ON_HOLD');
    case 'return':
      // With a token of its own it is a payout.
      if (request.token) return unless(refusal);
      if (token === 'tok_first_refund_fails' && !had('return')) return { reject: 'DECLINED' };
      return unless(amount > refundable(chain) && 'NOT_DEPOSITED');
    case 'getToken':
      return token ? unless(!TOKENS.includes(token) && 'UNKNOWN_TOKEN', 'ignore') : 'redirect';
    // Every customer has the same few tokens, so they have to go on working.
    case 'deleteToken':
      return 'ignore';
    case 'generateGift':
      return 'accept';
    case 'activateGift':
      return unless(
        !had('generateGift', card) ? 'UNKNOWN_CARD' : had('activateGift', card) && 'ALREADY_ACTIVE',
      );
    case 'rechargeGift':
      return unless(!had('activateGift', card) && 'NOT_ACTIVE');
    case 'balanceInquiry':
      return unless(!had('generateGift', card) && 'UNKNOWN_CARD', 'ignore');
  }
}
