/** How the sandbox processor answers: by the card's token, and by what its own books allow. */
import type { ServiceRequest } from '../connectors/processors/external-payment-service/protocol.ts';
import type { Booked } from './books.ts';

export const TOKENS = [
  'tok_ok',
  'tok_declined',
  'tok_lost_reply',
  'tok_slow',
  'tok_redirect',
  'tok_capture_fails',
  'tok_second_capture_fails',
  'tok_first_refund_fails',
];

/** `ignore` accepts a request that has nothing to act on. Anything else is a reason to reject. */
export type Decision = 'accept' | 'redirect' | 'ignore' | { reject: string };

export function tokenOf(
  request: ServiceRequest,
  chain: readonly Booked[],
): string | null | undefined {
  return (chain.find(({ type }) => type === 'authorization')?.request ?? request).token;
}

export function decide(type: string, request: ServiceRequest, chain: readonly Booked[]): Decision {
  const token = tokenOf(request, chain);
  const earlier = (kind: string): Booked[] => chain.filter((booked) => booked.type === kind);
  const moved = (kind: string): bigint =>
    earlier(kind).reduce(
      (sum, booked) => sum + (booked.moved ? BigInt(booked.request.amount) : 0n),
      0n,
    );
  const amount = BigInt(request.amount);
  const onHold = moved('authorization') - moved('deposit') - moved('reversal');
  switch (type) {
    case 'authorization':
      // Its reversal has overtaken it.
      if (earlier('reversal').length > 0) return { reject: 'REVERSED' };
      if (!TOKENS.includes(token ?? '')) return { reject: 'UNKNOWN_TOKEN' };
      if (token === 'tok_declined') return { reject: 'DECLINED' };
      return token === 'tok_redirect' ? 'redirect' : 'accept';
    case 'reversal':
      if (moved('authorization') === 0n) return 'ignore';
      return amount > onHold ? { reject: 'NOT_ON_HOLD' } : 'accept';
    case 'deposit':
      if (token === 'tok_capture_fails') return { reject: 'DECLINED' };
      if (token === 'tok_second_capture_fails' && earlier('deposit').length > 0)
        return { reject: 'DECLINED' };
      return amount > onHold ? { reject: 'NOT_ON_HOLD' } : 'accept';
    default:
      if (token === 'tok_first_refund_fails' && earlier('return').length === 0)
        return { reject: 'DECLINED' };
      return amount > moved('deposit') - moved('return') ? { reject: 'NOT_DEPOSITED' } : 'accept';
  }
}
