import { type Currency, hasCode } from '../money/currency.ts';
import type { PaymentOptions } from '../payments/payment.ts';
import { failure, type Payment, stopped, withTenders } from '../payments/payment.ts';
import { needsProcessor, type Tender } from '../payments/tender.ts';

export const DIRECTIONS = ['in', 'out'] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** What a processor is set up to take. An empty list of currencies or pay types takes any. */
export interface Routing {
  active: boolean;
  /** The highest goes first. */
  priority: number;
  tags: string[];
  currencies: string[];
  payTypes: string[];
  directions: Direction[];
}

export interface Need {
  currency: Currency;
  payType: string;
  direction: Direction;
  tags?: string[] | undefined;
}

export function suits(
  processor: Routing,
  { currency, payType, direction, tags = [] }: Need,
): boolean {
  const { active, currencies, payTypes, directions } = processor;
  return (
    active &&
    directions.includes(direction) &&
    (tags.length === 0 || tags.some((tag) => processor.tags.includes(tag))) &&
    (currencies.length === 0 || currencies.some((code) => hasCode(currency, code))) &&
    (payTypes.length === 0 || payTypes.includes(payType))
  );
}

type Candidate = Routing & { id: string };

/** A tender or a payout. It may name its processor. */
export type Routed = Pick<Tender, 'amount' | 'payType' | 'processorId'>;

export function fits(
  processor: Candidate,
  { amount, payType, processorId }: Routed,
  { options }: { options: Pick<PaymentOptions, 'providerTags'> },
  direction: Direction,
): boolean {
  const need = { currency: amount.currency, payType, direction, tags: options.providerTags };
  return suits(processor, need) && (processorId ?? processor.id) === processor.id;
}

/** Gives each tender that needs one the first processor that fits, or else stops the payment. */
export function routed(payment: Payment, processors: readonly Candidate[]): Payment {
  const chosen = payment.tenders.filter(needsProcessor).map((tender) => ({
    ...tender,
    processorId: processors.find((it) => fits(it, tender, payment, 'in'))?.id ?? null,
  }));
  return chosen.every(({ processorId }) => processorId !== null)
    ? withTenders(payment, chosen)
    : stopped(payment, failure('no_processor'));
}
