/** The use cases refuse in our words. These put a refusal into the words that the request was in. */
import { Refusal } from '../../../core/refusal.ts';

interface Wording {
  /** By our name for a field. One that stands in a list's item starts with a dot. */
  fields: Record<string, string>;
  /** By code: the vendor's code, and then our word in the message and the vendor's. */
  codes: Record<string, [code: string, ours: string, theirs: string]>;
}

function reworder({ fields, codes }: Wording): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Refusal) || !error.field) throw error;
    const { kind, field: own, details } = error;
    // A custom property is named by the merchant, who may have chosen one of our words.
    const isCustom = error.code.endsWith('_property');
    const reword = (name: string): string => (isCustom ? name : (fields[name] ?? name));
    const [, list, index = '', member = ''] = own.match(/^(\w+)(\[\d+\])(.*)$/s) ?? [];
    const field = list ? (fields[list] ?? list) + index + reword(member) : reword(own);
    const [code, ours, theirs] = codes[error.code] ?? [error.code, '', ''];
    const message = error.message.startsWith(own)
      ? field + error.message.slice(own.length)
      : error.message;
    throw new Refusal(kind, code, message.replace(ours, theirs), { field, details });
  };
}

export const rewordAppeasementRefusal = reworder({
  fields: {
    customerId: 'profileId',
    typeId: 'type',
    reasonId: 'reason',
    modifiedAt: 'lastModifiedDate',
    'author.siteId': 'X-CCSite',
    lines: 'appeasementRefunds',
    '.currency': '.currencyCode',
    '.tenderId': '.paymentGroupId',
  },
  codes: {
    customer_mismatch: ['profile_mismatch', 'The customer', 'The profile'],
    tender_not_found: ['payment_group_not_found', 'tender', 'payment group'],
    tender_required: ['payment_group_required', 'tenderId', 'paymentGroupId'],
    currency_mismatch: ['currency_mismatch', 'the tender', 'the payment group'],
    invalid_refund_type: ['invalid_refund_type', 'tender cannot', 'payment group cannot'],
    order_required: ['order_required', 'no tender', 'no payment group'],
  },
});

export const rewordReturnRefusal = reworder({
  fields: {
    items: 'returnItems',
    shipping: 'actualShippingRefund',
    tax: 'actualTaxRefund',
    other: 'otherRefund',
    '.lineId': '.commerceItemId',
    '.quantity': '.quantityToReturn',
    '.reason': '.returnReason',
  },
  codes: {
    line_not_found: ['commerce_item_not_found', 'line', 'commerce item'],
    invalid_request: ['invalid_request', 'a quantity', 'a quantityToReturn'],
  },
});
