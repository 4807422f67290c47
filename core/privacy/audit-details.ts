/** A list of what stays, so that a field which is added later is erased until someone decides otherwise. */
const KEPT = new Set([
  ...[
    'id',
    'orderId',
    'customerId',
    'profileId',
    'accountId',
    'sourceId',
    'tenderId',
    'paymentGroupId',
    'commerceItemId',
  ],
  ...[
    'amount',
    'currency',
    'currencyCode',
    'price',
    'settled',
    'alreadyRefunded',
    'final',
    'count',
  ],
  ...['actualShippingRefund', 'actualTaxRefund', 'otherRefund', 'returnFee'],
  ...['quantityToReturn', 'quantityReceived', 'quantityToReceive'],
  ...[
    'op',
    'state',
    'type',
    'kind',
    'refundType',
    'purpose',
    'approved',
    'outcome',
    'resolution',
    'active',
  ],
  ...['appeasementRefunds', 'returnItems', 'returnItemList', 'refundInfo', 'tenders'],
]);

/** Of what a request asked for: the amounts, the ids and the decision. */
export function withoutPersonalDetails(details: unknown): unknown {
  if (Array.isArray(details)) return details.map(withoutPersonalDetails);
  if (typeof details !== 'object' || details === null) return details;
  if (Object.getPrototypeOf(details) !== Object.prototype) return details;
  const kept = Object.entries(details).filter(([name]) => KEPT.has(name));
  return Object.fromEntries(kept.map(([name, member]) => [name, withoutPersonalDetails(member)]));
}
