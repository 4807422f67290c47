/** For looking behind the product's back, or meddling there. */
export const runSql = async (db, statement) => (await statement.execute(db.acrossMerchants)).rows;

export const firstRow = async (db, statement) => (await runSql(db, statement))[0];
