/** An inquiry has taken no money, and ends as `closed` unless it becomes a chargeback, which is `open`. */
export const DISPUTE_STATES = ['inquiry', 'closed', 'open', 'lost', 'won'] as const;
export type DisputeState = (typeof DISPUTE_STATES)[number];
