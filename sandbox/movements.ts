/** The sandbox's books, in the words of the protocol. */
import type {
  MovementsReply,
  MovementsRequest,
  ServiceMovement,
} from '../connectors/processors/external-payment-service/protocol.ts';
import { DAY_MS, later } from '../core/time.ts';
import { type Booked, type Books, referenceOf } from './books.ts';

/** Marks the reversal of the rest that a deposit has freed. */
export const VOID_SUFFIX = '-void';

/** Small, so that a little use of the sandbox already turns pages. */
const PAGE_ROWS = 25;

const ANSWER_WITHIN_MS = 7 * DAY_MS;

/** Undefined for what is no movement: an authorization, a refusal, or a gift card's own affairs. */
export function movementOf(booked: Booked): ServiceMovement | undefined {
  const { type, requestId, chain, request, details, moved, createdAt } = booked;
  const { dispute, failureCode, lapsed } = details;
  const happened = moved || dispute || failureCode;
  if (!happened || requestId.endsWith(VOID_SUFFIX)) return undefined;
  if (chain === requestId && type !== 'return') return undefined;
  const fact = {
    transactionId: referenceOf(booked),
    authorizationRequestId: chain,
    authorizationTransactionId: referenceOf({ requestId: chain }),
    occurredAt: createdAt.toISOString(),
  };
  const { amount, currency, currencyDigits } = request;
  const price = { amount, currency, currencyDigits };
  if (dispute) {
    const respondBy = later(createdAt, ANSWER_WITHIN_MS).toISOString();
    return { type: 'dispute', ...fact, ...price, ...dispute, reason: 'not_received', respondBy };
  }
  const requested = { ...fact, requestId: details.outside ? undefined : requestId };
  if (type === 'deposit') return { type, ...requested, ...price };
  if (type === 'return') return { type, ...requested, ...price, failureCode };
  return type === 'reversal' ? { type, ...requested, lapsed } : undefined;
}

export async function listMovements(
  books: Books,
  asked: MovementsRequest,
): Promise<MovementsReply> {
  // In its turn, or a row that is stamped and not yet saved would be in neither this period nor the next.
  const rows = await books.exclusively(() => books.page(asked, asked.cursor ?? '0', PAGE_ROWS));
  return {
    requestId: asked.requestId,
    movements: rows.flatMap((row) => movementOf(row) ?? []),
    nextCursor: rows[PAGE_ROWS - 1]?.position ?? null,
  };
}
