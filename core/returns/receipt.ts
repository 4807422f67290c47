import { invalid, notFound } from '../refusal.ts';
import { checkChangeable, hasStarted, type Return, receivedState } from './return.ts';

export interface ReceivedItem {
  lineId: string;
  /** In all, so far. */
  inAll?: number;
  /** On top of what was received before. */
  more?: number;
  disposition?: string | null;
  /** Its place in the request. */
  at: string;
}

export interface Receipt {
  items: ReceivedItem[];
  /** Whether an item with no quantity, or a receipt with no items, stands for all of it. */
  orAll: boolean;
}

export function withReceipt(stored: Return, { items: given, orAll }: Receipt): Return {
  const stranger = given.find((it) => !stored.items.some(({ lineId }) => lineId === it.lineId));
  if (stranger) throw notFound('return item', stranger.lineId, `${stranger.at}.lineId`);
  const items = stored.items.map((item) => {
    const named = given.find(({ lineId }) => lineId === item.lineId);
    const { inAll, more, disposition = item.disposition, at } = named ?? {};
    const unsaid = orAll && (named || given.length === 0) ? item.quantity : item.received;
    const received = more === undefined ? (inAll ?? unsaid) : item.received + more;
    if (received > item.quantity)
      throw invalid(
        'quantity_exceeded',
        `Only ${item.quantity} of "${item.lineId}" are being returned.`,
        at,
      );
    return { ...item, received, disposition };
  });
  // Goods can still arrive after a refund that was paid in advance.
  if (hasStarted(stored)) return { ...stored, items };
  checkChangeable(stored);
  return { ...stored, items, state: receivedState(items) };
}
