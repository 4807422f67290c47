import { sql } from 'kysely';
import type { Footprint } from '../../core/privacy/footprint.ts';
import { FOOTPRINT_TABLES } from '../../core/privacy/footprint.ts';
import type { Db } from '../client/connection.ts';
import { moneyOf } from '../schema/columns.ts';
import type { MerchantTables } from '../schema/tables.ts';
import { anyColumn, auditIn, callsIn } from './footprint.ts';

type StoredRow = Record<string, unknown>;

/** Whole rows, so that a column which is added later is in the export without anybody thinking of it. */
export async function rowsOfFootprint(
  db: Db,
  footprint: Footprint,
): Promise<Record<string, StoredRow[]>> {
  const { orders, accounts, refunds, appeasements, payouts, sources } = footprint;
  const conditions = {
    ...Object.fromEntries(
      FOOTPRINT_TABLES.map((table) => [table, anyColumn({ id: footprint[table] })]),
    ),
    tenders: anyColumn({ orderId: orders }),
    refundParts: anyColumn({ refundId: [...refunds, ...appeasements] }),
    appeasementLines: anyColumn({ appeasementId: appeasements }),
    operations: anyColumn({ orderId: orders, ownerId: [...payouts, ...sources] }),
    entries: anyColumn({ orderId: orders, accountId: accounts }),
    calls: callsIn(footprint),
    audit: auditIn(footprint),
  };
  const found: Record<string, StoredRow[]> = {};
  for (const [table, condition] of Object.entries(conditions)) {
    const rows = await db
      .of(footprint)
      .selectFrom(table as keyof MerchantTables)
      .selectAll()
      .where(condition)
      .orderBy(sql.ref('id'))
      .execute();
    found[table] = rows.map(readable);
  }
  return found;
}

/** Our own secrets, and the pages that act for the customer. */
const WITHHELD = /^(merchantId|sealed[A-Z].*|(code|token)Hash|actionUrl|digits)$/;
const CHECKOUT_LINK = /\/checkout\/cs_\w+/;

/** Beside `digits`, these columns hold minor units. */
const AMOUNTS =
  /^(amount|requested|captured|alreadyRefunded|beyondLimit|balance|held|unbooked|shipping|tax|discount|total|moneyOnly)$/;

function readable(row: StoredRow): StoredRow {
  const { digits } = row;
  const members = Object.entries(row).filter(([name]) => !WITHHELD.test(name));
  const inMajorUnits = (name: string, member: unknown): [string, unknown] | undefined => {
    if (typeof digits !== 'number' || typeof member !== 'string') return undefined;
    if (name !== 'minorUnits' && !AMOUNTS.test(name)) return undefined;
    return [
      name === 'minorUnits' ? 'amount' : name,
      moneyOf({ currency: '', digits }, member).toString(),
    ];
  };
  return Object.fromEntries(
    members.map(([name, member]) => inMajorUnits(name, member) ?? [name, readableMember(member)]),
  );
}

function readableMember(member: unknown): unknown {
  if (typeof member === 'string') return member.replace(CHECKOUT_LINK, '/checkout/(hidden)');
  if (member instanceof Date) return member.toISOString();
  if (Array.isArray(member)) return member.map(readableMember);
  return typeof member === 'object' && member !== null ? readable(member as StoredRow) : member;
}
