import { sql } from 'kysely';
import type { Appeasement, Comment, Line } from '../../core/appeasements/appeasement.ts';
import {
  keyOf,
  type PropertyDefinition,
  type PropertyType,
} from '../../core/appeasements/properties.ts';
import type { Db } from '../client/connection.ts';
import { subquery } from '../conditions.ts';
import { ownerFieldsOf } from '../orders/fields.ts';
import {
  type Attributes,
  type AttributeType,
  type Field,
  type Found,
  fieldOf,
  relation,
  type Search,
  search,
} from '../search.ts';
import { appeasementRows, selectAppeasements } from './appeasements.ts';

const field = fieldOf('appeasements');
const ofLine = fieldOf('appeasementLines');

const detail = (name: keyof Line['details']): Field => ({
  type: 'text',
  value: sql`(appeasement_lines.details ->> ${sql.lit(name)})`,
});
const ofComment = (name: keyof Comment): Field => ({
  type: 'text',
  value: sql`(comment ->> ${sql.lit(name)})`,
});

export const APPEASEMENT_FIELDS = {
  id: field('id', 'id'),
  state: field('state', 'state'),
  typeId: field('text', 'typeId'),
  reasonId: field('text', 'reasonId'),
  agentId: field('text', 'agentId'),
  createdBy: field('text', 'createdBy'),
  approvedBy: field('text', 'approvedBy'),
  siteId: field('id', 'siteId'),
  organizationId: field('id', 'organizationId'),
  notes: field('text', 'notes'),
  origin: field('text', 'origin'),
  createdAt: field('date', 'createdAt'),
  submittedAt: field('date', 'submittedAt'),
  modifiedAt: field('date', 'modifiedAt'),
  ...ownerFieldsOf('appeasements'),
  lines: relation(
    'list',
    subquery.selectFrom('appeasementLines').whereRef('appeasementId', '=', field('id', 'id').value),
  ),
  comments: relation(
    'list',
    subquery.selectFrom(sql<object>`jsonb_array_elements(appeasements.comments)`.as('comment')),
  ),
};

export const LINE_FIELDS = {
  id: ofLine('id', 'id'),
  refundType: ofLine('text', 'refundType'),
  tenderId: ofLine('id', 'tenderId'),
  amount: {
    type: 'number',
    value: sql`(appeasement_lines.amount * ('1e-' || appeasement_lines.digits)::numeric)`,
  },
  currency: ofLine('text', 'currency'),
  state: ofLine('state', 'state'),
  description: detail('description'),
  mode: detail('mode'),
  transactionNumber: detail('transactionNumber'),
} satisfies Attributes;

export const COMMENT_FIELDS = {
  id: { ...ofComment('id'), type: 'id' },
  comment: ofComment('comment'),
  agentId: ofComment('agentId'),
  createdAt: { type: 'date', value: sql`${ofComment('createdAt').value}::timestamptz` },
} satisfies Attributes;

const STORED_AS: Record<PropertyType, [AttributeType, string]> = {
  shortText: ['text', 'text'],
  richText: ['text', 'text'],
  number: ['number', 'numeric'],
  date: ['date', 'timestamptz'],
  checkbox: ['boolean', 'boolean'],
};

const PROPERTIES_OF = {
  appeasement: sql`appeasements.properties`,
  line: sql`appeasement_lines.properties`,
  comment: sql`comment -> 'properties'`,
};

/** A property that was never given is searched as its default, which is what responses show. */
export function propertyField(
  holder: keyof typeof PROPERTIES_OF,
  definition: PropertyDefinition,
): Field {
  const [type, cast] = STORED_AS[definition.type];
  const stored = sql`coalesce(${PROPERTIES_OF[holder]} -> ${keyOf(definition)}::text, ${JSON.stringify(definition.defaultValue)}::jsonb)`;
  return { type, value: sql`(${stored} #>> '{}')::${sql.raw(cast)}` };
}

export function searchAppeasements(
  db: Db,
  owner: { merchantId: string },
  attributes: Attributes,
  request: Search,
): Promise<Found<Appeasement>> {
  const rows = appeasementRows(db, owner);
  return search(
    { rows, attributes, lastly: 'desc', load: (page) => selectAppeasements(db, owner, () => page) },
    request,
  );
}
