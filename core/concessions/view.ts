import type { Concession, ConcessionKind } from './concession.ts';

export interface ConcessionView
  extends Pick<
    Concession,
    | 'id'
    | 'state'
    | 'subjectId'
    | 'orderId'
    | 'customerId'
    | 'reason'
    | 'givenBy'
    | 'decidedBy'
    | 'comment'
  > {
  kind: ConcessionKind;
  amounts: { amount: string; currency: string }[];
  createdAt: string;
}

export function concessionView(concession: Concession): ConcessionView {
  const { id, state, subjectId, orderId, customerId, reason, givenBy, decidedBy, comment } =
    concession;
  return {
    id,
    kind: concession.request.kind,
    state,
    subjectId,
    orderId,
    customerId,
    amounts: concession.amounts.map((it) => ({ amount: `${it}`, currency: it.currency.code })),
    reason,
    givenBy,
    decidedBy,
    comment,
    createdAt: concession.createdAt.toISOString(),
  };
}
