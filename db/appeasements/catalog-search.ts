import { sql } from 'kysely';
import type { AppeasementType, Reason } from '../../core/appeasements/vocabulary.ts';
import { DEFAULT_LANGUAGE } from '../../core/translations.ts';
import type { Db } from '../client/connection.ts';
import {
  type Attributes,
  type Field,
  type Found,
  fieldOf,
  type Search,
  search,
} from '../search.ts';

const ofType = fieldOf('appeasementTypes');
const ofReason = fieldOf('reasons');

export const TYPE_FIELDS = {
  id: ofType('text', 'id'),
  active: ofType('boolean', 'active'),
  orderRequired: ofType('boolean', 'orderRequired'),
};
export const REASON_FIELDS = {
  id: ofReason('text', 'id'),
  active: ofReason('boolean', 'active'),
  description: ofReason('text', 'description'),
};

/** A type's or a reason's text, in the language that `translated` would show it in. */
export function translatedField(name: string, language: string): Field {
  const choices = [language, language.replace(/_.*/, ''), DEFAULT_LANGUAGE].map(
    (key) => sql`translations -> ${key}::text ->> ${name}::text`,
  );
  const any = sql`(select value ->> ${name}::text from jsonb_each(translations) limit 1)`;
  return { type: 'text', value: sql`coalesce(${sql.join([...choices, any])})` };
}

export function searchTypes(
  db: Db,
  owner: { merchantId: string },
  attributes: Attributes,
  request: Search,
): Promise<Found<AppeasementType>> {
  const rows = db.of(owner).selectFrom('appeasementTypes').selectAll();
  return search({ rows, attributes, lastly: 'asc', load: (page) => page.execute() }, request);
}

export function searchReasons(
  db: Db,
  scope: Pick<Reason, 'merchantId' | 'kind'>,
  attributes: Attributes,
  request: Search,
): Promise<Found<Reason>> {
  const rows = db.of(scope).selectFrom('reasons').selectAll().where('kind', '=', scope.kind);
  return search({ rows, attributes, lastly: 'asc', load: (page) => page.execute() }, request);
}
