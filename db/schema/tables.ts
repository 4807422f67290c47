/** The tables as queries see them: what the migrations say, narrowed to what we store in each column. */

import type { ColumnType, Insertable, Selectable, SelectQueryBuilder } from 'kysely';
import type { Scope, User } from '../../core/access/access.ts';
import type { Account } from '../../core/accounts/account.ts';
import type { Appeasement, Comment, Line } from '../../core/appeasements/appeasement.ts';
import type {
  Properties,
  PropertyDefinition,
  PropertyValue,
} from '../../core/appeasements/properties.ts';
import type { AppeasementType, Reason } from '../../core/appeasements/vocabulary.ts';
import type { AttentionItem } from '../../core/attention/attention-item.ts';
import type { Plan } from '../../core/billing/plan.ts';
import type { Endpoint } from '../../core/callbacks/endpoint.ts';
import type { MerchantEvent } from '../../core/callbacks/event.ts';
import type { Pricing } from '../../core/checkout/local-pricing.ts';
import type { Checkout } from '../../core/checkout/session.ts';
import type { Concession } from '../../core/concessions/concession.ts';
import type { Profile, SignOnSettings } from '../../core/customers/sign-on.ts';
import type { Dispute } from '../../core/disputes/dispute.ts';
import type { Entry } from '../../core/ledger/posting.ts';
import type { Money } from '../../core/money/money.ts';
import type { PriceFormat } from '../../core/money/price-format.ts';
import type { Rate } from '../../core/money/rates.ts';
import type { Address, Mixing, Order, OrderLine } from '../../core/orders/order.ts';
import type { Failure, Payment, PaymentOptions } from '../../core/payments/payment.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import type { Operation } from '../../core/processors/operation.ts';
import type { Routing } from '../../core/processors/routing.ts';
import type { SettledRow } from '../../core/reconciliation/entry.ts';
import type { Finding, Reconciliation, Summary } from '../../core/reconciliation/report.ts';
import type { Breakdown, Refund, RefundPart } from '../../core/refunds/refund.ts';
import type { Repayment, Return } from '../../core/returns/return.ts';
import type { MerchantSettings } from '../../core/settings/settings.ts';
import type { Source } from '../../core/sources/source.ts';
import type { Validation } from '../../core/validations/validation.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import type { EndpointSettings } from '../callbacks/endpoints.ts';
import type { OldReport } from '../reconciliation/reconciliations.ts';
import type { DocumentColumn, JsonColumn } from './columns.ts';
import type { DB as Migrated } from './generated.ts';

/** Refuses a table or a column that no migration has made. */
type OfMigrated<
  T extends {
    [Table in keyof T]: Table extends keyof Migrated
      ? { [Column in keyof T[Table]]: Column extends keyof Migrated[Table] ? unknown : never }
      : never;
  },
> = T;

/** Kept by the ledger's triggers, and by nothing else. */
type Balance = ColumnType<string, never, never>;

/** Documents that 0.1.0 stored lack the members that came later. */
type Since<T, Later extends keyof T> = Omit<T, Later> & Partial<Pick<T, Later>>;
type StoredLine = Since<OrderLine, 'tax' | 'discount' | 'sku'>;
type StoredRepayment = Since<Repayment, 'adjustmentForRefunds' | 'offDue' | 'overLimit'>;

type Narrowed = OfMigrated<{
  accounts: Pick<Account, 'type'> & {
    balance: Balance;
    held: Balance;
    datedValue: DocumentColumn<Account['datedValue']>;
  };
  apiKeys: { scopes: Scope[] };
  appeasementLines: Pick<Line, 'refundType' | 'state' | 'outsideOrder'> & {
    details: JsonColumn<Line['details']>;
    properties: JsonColumn<Properties>;
  };
  appeasements: Pick<Appeasement, 'state' | 'setByRole'> & {
    comments: JsonColumn<Comment[]>;
    properties: JsonColumn<Properties>;
  };
  appeasementTypes: { translations: JsonColumn<AppeasementType['translations']> };
  attention: Pick<AttentionItem, 'kind'> & { owed: DocumentColumn<Money[]> };
  checkouts: Pick<Checkout, 'state'> & {
    format: JsonColumn<PriceFormat>;
    credits: DocumentColumn<Checkout['credits']>;
    accounts: DocumentColumn<Checkout['accounts']>;
    customFields: JsonColumn<Checkout['customFields']>;
    terms: JsonColumn<Checkout['terms']>;
  };
  concessions: Pick<Concession, 'state' | 'giverRole'> & {
    amounts: DocumentColumn<Money[]>;
    request: DocumentColumn<Concession['request']>;
  };
  customers: { profile: JsonColumn<Profile> };
  customProperties: Pick<PropertyDefinition, 'itemType' | 'type'> & {
    defaultValue: JsonColumn<NonNullable<PropertyValue>>;
    translations: JsonColumn<PropertyDefinition['translations']>;
  };
  disputes: Pick<Dispute, 'state'>;
  endpoints: Pick<Endpoint, 'purpose'> & { settings: JsonColumn<EndpointSettings> };
  entries: Pick<Entry, 'book'>;
  events: Pick<MerchantEvent, 'purpose' | 'state'>;
  exchangeRates: { rate: JsonColumn<Rate> };
  forgottenRequests: { moved: JsonColumn<Record<string, string>> };
  holds: { state: 'held' | 'posted' | 'released' };
  merchants: { settings: JsonColumn<Partial<MerchantSettings>> };
  findings: Pick<Finding, 'kind' | 'booking'> & { row: DocumentColumn<SettledRow> };
  operations: Pick<Operation, 'type' | 'process' | 'state' | 'hold'> & {
    details: DocumentColumn<Operation['details']>;
  };
  orders: Pick<Order, 'state'> & {
    lines: DocumentColumn<StoredLine[]>;
    mixing: JsonColumn<Mixing>;
    writtenOff: DocumentColumn<Order['writtenOff']>;
    removed: DocumentColumn<Breakdown>;
    rate: JsonColumn<Rate>;
    secondary: DocumentColumn<NonNullable<Order['secondary']>>;
    hold: JsonColumn<NonNullable<Order['hold']>>;
    shippingAddress: JsonColumn<Address>;
  };
  outbox: { message: JsonColumn<Message> };
  payments: Pick<Payment, 'state' | 'capture' | 'reversal'> & {
    captures: DocumentColumn<Payment['captures']>;
    ceiling: DocumentColumn<Money[]>;
    failure: JsonColumn<Failure>;
    options: DocumentColumn<PaymentOptions>;
    metadata: JsonColumn<Payment['metadata']>;
  };
  payouts: Pick<Payout, 'state'> & {
    failure: JsonColumn<Failure>;
    options: JsonColumn<Payout['options']>;
    metadata: JsonColumn<Payout['metadata']>;
  };
  plans: Pick<Plan, 'kind' | 'state' | 'interval'> & {
    amounts: DocumentColumn<Plan['amounts']>;
    price: DocumentColumn<Plan['price']>;
    first: DocumentColumn<Plan['first']>;
    anchor: JsonColumn<{ index: number; at: string }>;
    charges: JsonColumn<Pick<Plan, 'revocable' | 'arrears'>>;
    failure: JsonColumn<NonNullable<Plan['failure']>>;
  };
  pricing: { rules: JsonColumn<Pricing> };
  processors: Pick<Routing, 'directions'> & { settings: JsonColumn<Record<string, unknown>> };
  reasons: Pick<Reason, 'kind'> & { translations: JsonColumn<Reason['translations']> };
  reconciliations: Pick<Reconciliation, 'state'> & {
    report: JsonColumn<OldReport>;
    summary: DocumentColumn<Summary>;
  };
  refundParts: Pick<RefundPart, 'route' | 'state'> & {
    conversion: DocumentColumn<NonNullable<RefundPart['conversion']>>;
  };
  refunds: Pick<Refund, 'kind' | 'origin' | 'purpose'> & { breakdown: DocumentColumn<Breakdown> };
  returns: Pick<Return, 'state' | 'origin' | 'correctedByRole' | 'receivedByRole'> & {
    items: DocumentColumn<Return['items']>;
    changes: DocumentColumn<Return['changes']>;
    repayments: DocumentColumn<StoredRepayment[]>;
  };
  settlementRows: { content: DocumentColumn<SettledRow> };
  signOn: { settings: JsonColumn<SignOnSettings> };
  sources: Pick<Source, 'type' | 'state'> & { details: JsonColumn<Source['details']> };
  stoppedWorkflows: { message: JsonColumn<Message> };
  tenders: Pick<Tender, 'type' | 'state'>;
  users: Pick<User, 'role'>;
  validations: Pick<Validation, 'direction' | 'state' | 'cause'>;
}>;

/** Whether a column may be null is still the migration's to say. */
type Narrow<Table, Columns> = {
  [Column in keyof Table]: Column extends keyof Columns
    ? Columns[Column] | Extract<Table[Column], null>
    : Table[Column];
};

export type Tables = {
  [Table in keyof Migrated]: Table extends keyof Narrowed
    ? Narrow<Migrated[Table], Narrowed[Table]>
    : Migrated[Table];
};

/** Those whose every row is a merchant's. */
export type MerchantTables = Omit<
  Tables,
  'leases' | 'recoveries' | 'outbox' | 'throttles' | 'migrations'
>;

export type Row<Table extends keyof Tables> = Selectable<Tables[Table]>;

/** A query for whole rows, to which conditions can be added. */
export type Rows<Table extends keyof MerchantTables> = SelectQueryBuilder<
  MerchantTables,
  Table,
  Row<Table>
>;

/** Chooses among a table's rows. */
export type Choice<Table extends keyof MerchantTables> = (rows: Rows<Table>) => Rows<Table>;

/** Values for some of a table's columns. */
export type Columns<
  Table extends keyof Tables,
  Name extends keyof Insertable<Tables[Table]>,
> = Required<Pick<Insertable<Tables[Table]>, Name>>;
