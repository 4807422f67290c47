import { type Flow, SOURCE_TYPES, type Source } from './source.ts';

export interface SourceView
  extends Pick<
    Source,
    'id' | 'type' | 'state' | 'reusable' | 'customerId' | 'upstreamId' | 'actionUrl'
  > {
  flow: Flow;
  amount: string | null;
  currency: string;
  expiresAt: string | null;
  createdAt: string;
  /** The details, under the name of the type. */
  [type: string]: unknown;
}

export function sourceView(source: Source): SourceView {
  const { id, type, state, reusable, customerId, upstreamId, actionUrl, amount } = source;
  return {
    id,
    type,
    flow: SOURCE_TYPES[type].flow,
    state,
    reusable,
    customerId,
    upstreamId,
    amount: amount.isZero() ? null : amount.toString(),
    currency: amount.currency.code,
    [type]: source.details,
    actionUrl,
    expiresAt: source.expiresAt?.toISOString() ?? null,
    createdAt: source.createdAt.toISOString(),
  };
}
