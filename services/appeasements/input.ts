import type { Actor } from '../../core/access/access.ts';
import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import {
  definedOn,
  type ItemType,
  type Properties,
  readProperties,
} from '../../core/appeasements/properties.ts';
import type { PayingOrder } from '../../core/appeasements/rules.ts';
import type { Vocabulary } from '../../core/appeasements/vocabulary.ts';
import type { Tx } from '../../db/client/database.ts';

interface WithProperties {
  /** Custom properties by name, which are checked against their definitions. */
  properties: Record<string, unknown>;
}

export interface LineInput extends WithProperties, Partial<Pick<Line, 'tenderId' | 'state'>> {
  id?: string | null;
  refundType?: string;
  amount?: string;
  currency?: string | null;
  details: Line['details'];
}

export interface CommentInput extends WithProperties {
  id?: string | null;
  comment?: string;
  agentId?: string | null;
  createdAt?: Date | null;
}

export interface AppeasementInput
  extends WithProperties,
    Partial<
      Pick<
        Appeasement,
        | 'orderId'
        | 'customerId'
        | 'organizationId'
        | 'typeId'
        | 'reasonId'
        | 'agentId'
        | 'notes'
        | 'state'
        | 'submittedAt'
      >
    > {
  id?: string | null;
  siteId?: string | null;
  origin?: string | null;
  createdAt?: Date | null;
  /** As the sender last read it. */
  modifiedAt?: Date | null;
  lines?: LineInput[];
  comments?: CommentInput[];
}

/** Who is writing, and through which API. */
export interface Author extends Actor {
  merchantId: string;
  api: 'agent' | 'admin';
  /** The site and the organization that they are working for. */
  siteId?: string | undefined;
  organizationId?: string | undefined;
}

export const MAX_COMMENTS = 500;

/** A member that is left out keeps its value; null clears it. */
export function given<T>(value: T | undefined, stored: T): T {
  return value === undefined ? stored : value;
}

/** All that reading a request depends on. */
export interface Reading {
  tx: Tx;
  author: Author;
  paying: PayingOrder | null;
  /** What new ids are made from. It is the same in a dry run and in the write that follows. */
  seed: string;
}

export type Reader = Reading & { vocabulary: Vocabulary };

export function readCustom(
  { vocabulary }: Reader,
  itemType: ItemType,
  { properties }: WithProperties,
  stored: Properties | undefined,
  at: string,
): Properties {
  const defined = definedOn(vocabulary.properties, itemType);
  return readProperties(defined, Object.entries(properties), stored ?? {}, at);
}
