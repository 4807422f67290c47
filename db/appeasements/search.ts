import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import {
  type ItemType,
  keyOf,
  type PropertyDefinition,
  type PropertyType,
} from '../../core/appeasements/properties.ts';
import type { AppeasementType, Reason, ReasonKind } from '../../core/appeasements/vocabulary.ts';
import { DEFAULT_LANGUAGE } from '../../core/translations.ts';
import type { Db } from '../client/connection.ts';
import { VENDOR_ORDER_STATE } from '../orders/coverage.ts';
import {
  type Attribute,
  type Attributes,
  type AttributeType,
  attribute,
  type Found,
  type Search,
  type Searchable,
  search,
} from '../search.ts';
import { raw, type Sql, sql } from '../sql.ts';
import { selectAppeasements } from './appeasements.ts';

const STORED_AS: Record<PropertyType, [AttributeType, string]> = {
  shortText: ['text', 'text'],
  richText: ['text', 'text'],
  number: ['number', 'numeric'],
  date: ['date', 'timestamptz'],
  checkbox: ['boolean', 'boolean'],
};

/** A property that was never given is searched as its default, which is what answers show. */
function custom(
  definitions: readonly PropertyDefinition[],
  itemType: ItemType,
  document: Sql,
): Attributes {
  return Object.fromEntries(
    definitions
      .filter((definition) => definition.itemType === itemType)
      .map((definition) => {
        const [type, cast] = STORED_AS[definition.type];
        const stored = sql`coalesce(${document} -> ${keyOf(definition)}::text, ${JSON.stringify(definition.defaultValue)}::jsonb)`;
        return [definition.id, { type, value: sql`(${stored} #>> '{}')::${raw(cast)}` }];
      }),
  );
}

/** For any table `a` with a `customer_id` and an `order_id`. */
export const PROFILE_AND_ORDER: Attributes = {
  orderId: attribute('id', 'a.order_id'),
  profileId: attribute('id', 'a.customer_id'),
  profile: {
    type: 'object',
    from: sql`from customers c where (c.merchant_id, c.id) = (a.merchant_id, a.customer_id)`,
    attributes: {
      id: attribute('id', 'c.id'),
      firstName: attribute('text', 'c.first_name'),
      // As the vendor's guide prints it.
      fistName: attribute('text', 'c.first_name'),
      lastName: attribute('text', 'c.last_name'),
      email: attribute('text', 'c.email'),
    },
  },
  order: {
    type: 'object',
    from: sql`from orders o where (o.merchant_id, o.id) = (a.merchant_id, a.order_id)`,
    attributes: {
      id: attribute('id', 'o.id'),
      state: { type: 'state', value: VENDOR_ORDER_STATE },
      creationDate: attribute('date', 'o.created_at'),
      submittedDate: attribute('date', 'o.submitted_at'),
    },
  },
};

export function searchableAppeasements(
  merchantId: string,
  properties: readonly PropertyDefinition[],
): Searchable {
  const attributes: Attributes = {
    id: attribute('id', 'a.id'),
    state: attribute('state', 'a.state'),
    ...PROFILE_AND_ORDER,
    type: attribute('text', 'a.type_id'),
    'type.id': attribute('text', 'a.type_id'),
    reason: attribute('text', 'a.reason_id'),
    'reason.id': attribute('text', 'a.reason_id'),
    agentId: attribute('text', 'a.agent_id'),
    createdBy: attribute('text', 'a.created_by'),
    approvedBy: attribute('text', 'a.approved_by'),
    siteId: attribute('id', 'a.site_id'),
    organizationId: attribute('id', 'a.organization_id'),
    notes: attribute('text', 'a.notes'),
    originOfAppeasement: attribute('text', 'a.origin'),
    creationDate: attribute('date', 'a.created_at'),
    submittedDate: attribute('date', 'a.submitted_at'),
    lastModifiedDate: attribute('date', 'a.modified_at'),
    appeasementRefunds: {
      type: 'list',
      from: sql`from appeasement_lines l where (l.merchant_id, l.appeasement_id) = (a.merchant_id, a.id)`,
      attributes: {
        id: attribute('id', 'l.id'),
        refundType: attribute('text', 'l.refund_type'),
        paymentGroupId: attribute('id', 'l.tender_id'),
        amount: attribute('number', `(l.amount * ('1e-' || l.digits)::numeric)`),
        currencyCode: attribute('text', 'l.currency'),
        state: attribute('state', 'l.state'),
        ...Object.fromEntries(
          ['description', 'mode', 'transactionNumber'].map((name) => [
            name,
            attribute('text', `(l.details ->> '${name}')`),
          ]),
        ),
        ...custom(properties, 'appeasementRefund', sql`l.properties`),
      },
    },
    comments: {
      type: 'list',
      from: sql`from jsonb_array_elements(a.comments) m where true`,
      attributes: {
        id: attribute('id', `(m ->> 'id')`),
        comment: attribute('text', `(m ->> 'comment')`),
        agentId: attribute('text', `(m ->> 'agentId')`),
        creationDate: attribute('date', `(m ->> 'createdAt')::timestamptz`),
        ...custom(properties, 'appeasementComment', sql`m -> 'properties'`),
      },
    },
    ...custom(properties, 'appeasement', sql`a.properties`),
  };
  // A refund's or a comment's property also goes by its plain name, where that is not taken.
  const plain = (list: string, itemType: ItemType): [string, Attribute][] =>
    properties
      .filter((definition) => definition.itemType === itemType)
      .map(({ id }) => [id, { type: 'alias', path: `${list}.${id}` }]);
  const aliases = [
    ...plain('appeasementRefunds', 'appeasementRefund'),
    ...plain('comments', 'appeasementComment'),
  ];
  return {
    from: sql`from appeasements a where a.merchant_id = ${merchantId} and a.deleted_at is null`,
    attributes: { ...Object.fromEntries(aliases), ...attributes },
    lastly: sql`a.id desc`,
  };
}

export function searchAppeasements(
  db: Db,
  merchantId: string,
  properties: readonly PropertyDefinition[],
  request: Search,
): Promise<Found<Appeasement>> {
  return search(db, searchableAppeasements(merchantId, properties), request, (rest) =>
    selectAppeasements(db, merchantId, rest),
  );
}

function text(name: string, language: string): Attribute {
  const choices = [language, language.replace(/_.*/, ''), DEFAULT_LANGUAGE].map(
    (key) => sql`translations -> ${key}::text ->> ${name}::text`,
  );
  const any = sql`(select value ->> ${name}::text from jsonb_each(translations) limit 1)`;
  return {
    type: 'text',
    value: sql`coalesce(${choices[0]}, ${choices[1]}, ${choices[2]}, ${any})`,
  };
}

const NAMED = { id: attribute('text', 'id'), active: attribute('boolean', 'active') };

export function searchTypes(
  db: Db,
  merchantId: string,
  language: string,
  request: Search,
): Promise<Found<AppeasementType>> {
  const attributes = {
    ...NAMED,
    isOrderRequired: attribute('boolean', 'order_required'),
    displayName: text('displayName', language),
    description: text('description', language),
  };
  return search(
    db,
    {
      from: sql`from appeasement_types where merchant_id = ${merchantId}`,
      attributes,
      lastly: sql`id`,
    },
    request,
  );
}

export function searchReasons(
  db: Db,
  merchantId: string,
  kind: ReasonKind,
  language: string,
  request: Search,
): Promise<Found<Reason>> {
  const attributes = {
    ...NAMED,
    description: attribute('text', 'description'),
    readableDescription: text('readableDescription', language),
  };
  const from = sql`from reasons where merchant_id = ${merchantId} and kind = ${kind}`;
  return search(db, { from, attributes, lastly: sql`id` }, request);
}
