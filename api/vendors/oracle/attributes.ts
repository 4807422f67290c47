/** What a filter or a sort can name, in the vendor's words. */

import type { ItemType, PropertyDefinition } from '../../../core/appeasements/properties.ts';
import {
  REASON_FIELDS,
  TYPE_FIELDS,
  translatedField,
} from '../../../db/appeasements/catalog-search.ts';
import {
  APPEASEMENT_FIELDS,
  COMMENT_FIELDS,
  LINE_FIELDS,
  propertyField,
} from '../../../db/appeasements/search.ts';
import { orderStateField } from '../../../db/orders/coverage.ts';
import { CUSTOMER_FIELDS, ORDER_FIELDS, type OwnerFields } from '../../../db/orders/fields.ts';
import { RETURN_FIELDS } from '../../../db/returns/search.ts';
import type { Attribute, Attributes, Field } from '../../../db/search.ts';
import type { Audience } from './access.ts';
import { ORDER_STATE_NAMES } from './order-view.ts';

/** The vendor's prose says COMPLETED where its examples say COMPLETE. */
function state(field: Field): Field {
  return { ...field, normalize: (text) => text.toUpperCase().replace(/^COMPLETED$/, 'COMPLETE') };
}

function profileAndOrder({ orderId, customerId, order, customer }: OwnerFields): Attributes {
  const { id, firstName, lastName, email } = CUSTOMER_FIELDS;
  return {
    orderId,
    profileId: customerId,
    // The vendor's guide prints `fistName`.
    profile: { ...customer, attributes: { id, firstName, fistName: firstName, lastName, email } },
    order: {
      ...order,
      attributes: {
        id: ORDER_FIELDS.id,
        state: state(orderStateField(ORDER_STATE_NAMES)),
        creationDate: ORDER_FIELDS.createdAt,
        submittedDate: ORDER_FIELDS.submittedAt,
      },
    },
  };
}

export function appeasementAttributes(properties: readonly PropertyDefinition[]): Attributes {
  const custom = (
    itemType: ItemType,
    attributeOf: (definition: PropertyDefinition) => Attribute,
  ): Attributes =>
    Object.fromEntries(
      properties.filter((it) => it.itemType === itemType).map((it) => [it.id, attributeOf(it)]),
    );
  const [own, line, comment] = [APPEASEMENT_FIELDS, LINE_FIELDS, COMMENT_FIELDS];
  return {
    // A refund's or a comment's property also goes by its plain name, where that is not taken.
    ...custom('appeasementRefund', ({ id }) => ({
      type: 'alias',
      path: `appeasementRefunds.${id}`,
    })),
    ...custom('appeasementComment', ({ id }) => ({ type: 'alias', path: `comments.${id}` })),
    id: own.id,
    state: state(own.state),
    ...profileAndOrder(own),
    type: own.typeId,
    'type.id': own.typeId,
    reason: own.reasonId,
    'reason.id': own.reasonId,
    agentId: own.agentId,
    createdBy: own.createdBy,
    approvedBy: own.approvedBy,
    siteId: own.siteId,
    organizationId: own.organizationId,
    notes: own.notes,
    originOfAppeasement: own.origin,
    creationDate: own.createdAt,
    submittedDate: own.submittedAt,
    lastModifiedDate: own.modifiedAt,
    appeasementRefunds: {
      ...own.lines,
      attributes: {
        id: line.id,
        refundType: line.refundType,
        paymentGroupId: line.tenderId,
        amount: line.amount,
        currencyCode: line.currency,
        state: state(line.state),
        description: line.description,
        mode: line.mode,
        transactionNumber: line.transactionNumber,
        ...custom('appeasementRefund', (it) => propertyField('line', it)),
      },
    },
    comments: {
      ...own.comments,
      attributes: {
        id: comment.id,
        comment: comment.comment,
        agentId: comment.agentId,
        creationDate: comment.createdAt,
        ...custom('appeasementComment', (it) => propertyField('comment', it)),
      },
    },
    ...custom('appeasement', (it) => propertyField('appeasement', it)),
  };
}

export function returnAttributes(api: Audience): Attributes {
  const own = RETURN_FIELDS;
  return {
    id: own.id,
    requestId: own.id,
    state: state(own.state),
    ...profileAndOrder(own),
    // A shopper could spell out a username with it.
    ...(api !== 'store' && { agentId: own.agentId }),
    originOfReturn: own.origin,
    creationDate: own.createdAt,
  };
}

export function typeAttributes(language: string): Attributes {
  const { id, active, orderRequired } = TYPE_FIELDS;
  return {
    id,
    active,
    isOrderRequired: orderRequired,
    displayName: translatedField('displayName', language),
    description: translatedField('description', language),
  };
}

export function reasonAttributes(language: string): Attributes {
  return {
    ...REASON_FIELDS,
    readableDescription: translatedField('readableDescription', language),
  };
}
