import type { RawBuilder } from 'kysely';
import type { Db } from '../../db/client/connection.ts';

export async function runSql<Row>(db: Db, statement: RawBuilder<Row>): Promise<Row[]> {
  return (await statement.execute(db.acrossMerchants)).rows;
}
