import {
  AliasNode,
  AndNode,
  BinaryOperationNode,
  ColumnNode,
  type DeleteQueryNode,
  IdentifierNode,
  type JoinNode,
  type KyselyPlugin,
  OnNode,
  type OperationNode,
  OperationNodeTransformer,
  OperatorNode,
  ParensNode,
  type PluginTransformQueryArgs,
  type PluginTransformResultArgs,
  type QueryId,
  type QueryResult,
  ReferenceNode,
  type RootOperationNode,
  type SelectQueryNode,
  TableNode,
  type UnknownRow,
  type UpdateQueryNode,
  ValueNode,
  WhereNode,
} from 'kysely';

/**
 * Adds `merchant_id = …` for every table that a query reads, changes or joins, in subqueries too.
 * It cannot see a table that is named inside raw SQL, so raw SQL takes its tables from `rowsOf`.
 */
export class MerchantFilter extends OperationNodeTransformer implements KyselyPlugin {
  private readonly merchantId: string;

  constructor(merchantId: string) {
    super();
    this.merchantId = merchantId;
  }

  transformQuery({ node, queryId }: PluginTransformQueryArgs): RootOperationNode {
    return this.transformNode(node, queryId);
  }

  async transformResult({ result }: PluginTransformResultArgs): Promise<QueryResult<UnknownRow>> {
    return result;
  }

  protected override transformSelectQuery(node: SelectQueryNode, id?: QueryId): SelectQueryNode {
    return this.withWhere(super.transformSelectQuery(node, id), node.from?.froms ?? []);
  }

  protected override transformUpdateQuery(node: UpdateQueryNode, id?: QueryId): UpdateQueryNode {
    const tables = [...(node.table ? [node.table] : []), ...(node.from?.froms ?? [])];
    return this.withWhere(super.transformUpdateQuery(node, id), tables);
  }

  protected override transformDeleteQuery(node: DeleteQueryNode, id?: QueryId): DeleteQueryNode {
    const tables = [...node.from.froms, ...(node.using?.tables ?? [])];
    return this.withWhere(super.transformDeleteQuery(node, id), tables);
  }

  /** In `on`, and not in `where`, which would turn an outer join into an inner one. */
  protected override transformJoin(node: JoinNode, id?: QueryId): JoinNode {
    const join = super.transformJoin(node, id);
    const on = this.restrict(join.on?.on, [node.table]);
    return { ...join, on: on && OnNode.create(on) };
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
