/** Turns queries into SQL. Plugins could do the same, but each would copy every query's whole tree. */
import {
  AliasNode,
  AndNode,
  BinaryOperationNode,
  ColumnNode,
  type DeleteQueryNode,
  IdentifierNode,
  type JoinNode,
  OnNode,
  type OperationNode,
  OperatorNode,
  ParensNode,
  PostgresQueryCompiler,
  ReferenceNode,
  type SelectQueryNode,
  TableNode,
  type UpdateQueryNode,
  ValueNode,
  WhereNode,
} from 'kysely';

/** The names are our own tables' and columns', so there are few. */
function remembered(convert: (name: string) => string): (name: string) => string {
  const known = new Map<string, string>();
  return (name) => {
    if (!known.has(name)) known.set(name, convert(name));
    return known.get(name) ?? name;
  };
}

export const snakeCase = remembered((name) =>
  name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`).replaceAll('"', '""'),
);
export const camelCase = remembered((name) =>
  name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()),
);

/** Names are camelCase in the code, and snake_case in Postgres. */
export class Compiler extends PostgresQueryCompiler {
  protected override sanitizeIdentifier(identifier: string): string {
    return snakeCase(identifier);
  }
}

/**
 * Adds `merchant_id = …` for every table that a query reads, changes or joins, in subqueries too.
 * It cannot see a table that is named inside raw SQL, so raw SQL takes its tables from `rowsOf`.
 */
export class MerchantCompiler extends Compiler {
  private readonly merchantId: string;

  constructor(merchantId: string) {
    super();
    this.merchantId = merchantId;
  }

  protected override visitSelectQuery(node: SelectQueryNode): void {
    super.visitSelectQuery(this.withWhere(node, node.from?.froms ?? []));
  }

  protected override visitUpdateQuery(node: UpdateQueryNode): void {
    const tables = [...(node.table ? [node.table] : []), ...(node.from?.froms ?? [])];
    super.visitUpdateQuery(this.withWhere(node, tables));
  }

  protected override visitDeleteQuery(node: DeleteQueryNode): void {
    super.visitDeleteQuery(
      this.withWhere(node, [...node.from.froms, ...(node.using?.tables ?? [])]),
    );
  }

  /** In `on`, and not in `where`, which would turn an outer join into an inner one. */
  protected override visitJoin(node: JoinNode): void {
    const on = this.restrict(node.on?.on, [node.table]);
    super.visitJoin({ ...node, on: on && OnNode.create(on) });
  }

  private withWhere<Query extends { where?: WhereNode }>(
    query: Query,
    tables: readonly OperationNode[],
  ): Query {
    const where = this.restrict(query.where?.where, tables);
    return { ...query, where: where && WhereNode.create(where) };
  }

  private restrict(
    condition: OperationNode | undefined,
    tables: readonly OperationNode[],
  ): OperationNode | undefined {
    // In parentheses, or an `or` in raw SQL would get past the filter.
    let all: OperationNode | undefined = condition && ParensNode.create(condition);
    for (const own of tables.flatMap((table) => this.isOwn(table) ?? []))
      all = all ? AndNode.create(own, all) : own;
    return all;
  }

  /** Undefined for what is no table, such as a subquery, which has a filter of its own. */
  private isOwn(source: OperationNode): OperationNode | undefined {
    const [table, alias] = AliasNode.is(source) ? [source.node, source.alias] : [source];
    if (!TableNode.is(table)) return undefined;
    const { name } = table.table.identifier;
    const column = ReferenceNode.create(
      ColumnNode.create(name === 'merchants' ? 'id' : 'merchant_id'),
      alias && IdentifierNode.is(alias) ? TableNode.create(alias.name) : table,
    );
    return BinaryOperationNode.create(
      column,
      OperatorNode.create('='),
      ValueNode.create(this.merchantId),
    );
  }
}
