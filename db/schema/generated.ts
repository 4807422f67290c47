/** Generated from the migrations by `npm run generate:tables`. Do not edit. */

import type { ColumnType } from 'kysely';
import type { Jsonb, MinorUnits } from './columns.ts';

export type Generated<T> =
  T extends ColumnType<infer S, infer I, infer U>
    ? ColumnType<S, I | undefined, U>
    : ColumnType<T, T | undefined, T>;

export type Int8 = ColumnType<string, bigint | number | string, bigint | number | string>;

export type Numeric = ColumnType<string, number | string, number | string>;

export type Timestamp = ColumnType<Date, Date | string, Date | string>;

export interface Accounts {
  active: boolean;
  balance: MinorUnits;
  cashOut: boolean;
  codeHash: Buffer | null;
  createdAt: Timestamp;
  currency: string;
  customerId: string | null;
  datedValue: Jsonb;
  digits: number;
  everActive: boolean;
  expiresAt: Timestamp | null;
  held: MinorUnits;
  id: string;
  lastFour: string | null;
  merchantId: string;
  topUps: Generated<number>;
  type: string;
  unbooked: MinorUnits;
}

export interface ApiKeys {
  createdAt: Timestamp;
  id: string;
  keyHash: Buffer;
  merchantId: string;
  name: string;
  revokedAt: Timestamp | null;
  scopes: string[];
}

export interface AppeasementLines {
  amount: MinorUnits;
  appeasementId: string;
  currency: string;
  details: Jsonb;
  digits: number;
  handedOver: boolean;
  id: string;
  merchantId: string;
  outsideOrder: string | null;
  partId: string | null;
  position: number;
  properties: Jsonb;
  refundType: string;
  settledOutside: boolean;
  state: string;
  tenderId: string | null;
}

export interface Appeasements {
  agentId: string | null;
  approvedBy: string | null;
  comments: Jsonb;
  couponsAwaitApproval: Generated<boolean>;
  createdAt: Timestamp;
  createdBy: string | null;
  customerId: string | null;
  deletedAt: Timestamp | null;
  emailDue: boolean;
  givenAt: Timestamp | null;
  givenBy: string | null;
  id: string;
  makers: Generated<string[]>;
  merchantId: string;
  modifiedAt: Timestamp;
  neededApproval: Generated<boolean>;
  notes: string | null;
  orderId: string | null;
  organizationId: string | null;
  origin: string;
  properties: Jsonb;
  reasonId: string | null;
  setByRole: string | null;
  siteId: string;
  state: string;
  submittedAt: Timestamp | null;
  typeId: string;
}

export interface AppeasementTypes {
  active: boolean;
  id: string;
  merchantId: string;
  orderRequired: boolean;
  translations: Jsonb;
}

export interface Attention {
  createdAt: Timestamp;
  id: string;
  kind: string;
  merchantId: string;
  message: string;
  orderId: string | null;
  owed: Jsonb | null;
  reason: string | null;
  resolvedAt: Timestamp | null;
  settledBy: string | null;
  subjectId: string;
}

export interface Audit {
  action: string;
  actor: string;
  createdAt: Timestamp;
  details: string;
  erasedAt: Timestamp | null;
  id: string;
  merchantId: string;
  subjectId: string;
}

export interface Calls {
  at: Timestamp;
  customerId: string | null;
  error: string | null;
  id: Generated<Int8>;
  merchantId: string;
  number: number;
  orderId: string | null;
  reply: string | null;
  request: string;
  round: number;
  status: number | null;
  subjectId: string;
  url: string;
}

export interface Checkouts {
  accounts: Jsonb;
  closing: boolean;
  createdAt: Timestamp;
  credits: Jsonb;
  customerId: string | null;
  customFields: Jsonb;
  email: string | null;
  expiresAt: Timestamp;
  failureUrl: string | null;
  format: Jsonb | null;
  id: string;
  merchantId: string;
  orderId: string;
  ownsOrder: boolean;
  payerId: string | null;
  paymentId: string | null;
  sealedToken: string;
  state: string;
  successUrl: string | null;
  terms: Jsonb;
  tokenHash: Buffer;
  upstreamId: string | null;
}

export interface Concessions {
  amounts: Jsonb;
  comment: string | null;
  createdAt: Timestamp;
  customerId: string | null;
  decidedBy: string | null;
  givenBy: string;
  giverRole: string;
  id: string;
  kind: string;
  makers: string[];
  merchantId: string;
  orderId: string | null;
  reason: string | null;
  request: Jsonb;
  state: string;
  subjectId: string | null;
}

export interface Customers {
  createdAt: Timestamp;
  email: string | null;
  erasedAt: Timestamp | null;
  firstName: string | null;
  id: string;
  lastName: string | null;
  merchantId: string;
  profile: Jsonb;
}

export interface CustomProperties {
  defaultValue: Jsonb | null;
  id: string;
  internalOnly: boolean;
  itemType: string;
  merchantId: string;
  required: boolean;
  translations: Jsonb;
  type: string;
}

export interface Disputes {
  amount: MinorUnits;
  answered: boolean;
  createdAt: Timestamp;
  currency: string;
  digits: number;
  id: string;
  merchantId: string;
  orderId: string;
  processorId: string;
  reason: string | null;
  reference: string;
  respondBy: Timestamp | null;
  state: string;
  tenderId: string;
  url: string | null;
}

export interface Endpoints {
  dialect: string;
  merchantId: string;
  overridable: Generated<boolean>;
  previousSecretExpiresAt: Timestamp | null;
  purpose: string;
  sealedPreviousSecret: string | null;
  sealedSecret: string;
  settings: Jsonb;
  url: string;
}

export interface Entries {
  accountId: string | null;
  amount: MinorUnits;
  book: string;
  currency: string;
  digits: number;
  id: Generated<Int8>;
  merchantId: string;
  orderId: string | null;
  postingId: Int8;
  tenderId: string | null;
}

export interface Events {
  awaited: boolean;
  createdAt: Timestamp;
  data: string;
  erasedAt: Timestamp | null;
  id: string;
  merchantId: string;
  orderId: string | null;
  purpose: string;
  refusal: string | null;
  round: number;
  state: string;
  subjectId: string;
  type: string;
  url: string | null;
}

export interface ExchangeRates {
  merchantId: string;
  rate: Jsonb;
  source: string;
  target: string;
}

export interface Findings {
  booking: string | null;
  kind: string;
  lines: number[];
  merchantId: string;
  note: string | null;
  operationId: string | null;
  orderId: string | null;
  ours: string | null;
  position: number;
  reconciliationId: string;
  reference: string | null;
  row: Jsonb | null;
  theirs: string | null;
}

export interface ForgottenRequests {
  lineage: string;
  merchantId: string;
  moved: Jsonb;
}

export interface GiftCardCodes {
  accountId: string;
  expiresAt: Timestamp;
  merchantId: string;
  sealedCode: string;
}

export interface Holds {
  accountId: string;
  amount: MinorUnits;
  createdAt: Timestamp;
  id: Generated<Int8>;
  merchantId: string;
  orderId: string | null;
  payoutId: string | null;
  state: string;
  tenderId: string | null;
}

export interface IdempotencyKeys {
  createdAt: Timestamp;
  fingerprint: Buffer;
  guardsMoney: Generated<boolean>;
  key: string;
  merchantId: string;
  resourceId: string | null;
  route: string;
}

export interface Leases {
  finishedAt: Timestamp | null;
  name: string;
  takenUntil: Timestamp;
}

export interface Merchants {
  createdAt: Timestamp;
  id: string;
  name: string;
  settings: Jsonb;
}

export interface Migrations {
  id: Generated<number>;
  name: string;
  runOn: Timestamp;
}

export interface Operations {
  actionUrl: string | null;
  amount: MinorUnits;
  authorizationId: string | null;
  code: string | null;
  createdAt: Timestamp;
  currency: string;
  details: Jsonb;
  digits: number;
  hold: string | null;
  id: string;
  merchantId: string;
  orderId: string | null;
  ownerId: string;
  position: Generated<Int8>;
  process: string;
  processorId: string;
  reference: string | null;
  sealedToken: string | null;
  state: string;
  step: string;
  tenderId: string | null;
  type: string;
}

export interface Orders {
  createdAt: Timestamp;
  currency: string;
  customerId: string | null;
  digits: number;
  discount: MinorUnits;
  hold: Jsonb | null;
  id: string;
  lines: Jsonb;
  merchantId: string;
  minorRate: Numeric | null;
  mixing: Jsonb;
  moneyOnly: MinorUnits;
  pricesIncludeTax: Generated<boolean>;
  rate: Jsonb | null;
  removed: Jsonb | null;
  secondary: Jsonb | null;
  shipping: MinorUnits;
  shippingAddress: Jsonb | null;
  siteId: string;
  state: string;
  submittedAt: Timestamp | null;
  tax: MinorUnits;
  total: MinorUnits;
  writtenOff: Jsonb;
}

export interface OrdersToReview {
  merchantId: string;
  orderId: string;
}

export interface Organizations {
  active: boolean;
  id: string;
  merchantId: string;
  name: string;
}

export interface Outbox {
  createdAt: Generated<Timestamp>;
  dueAt: Timestamp;
  id: Generated<Int8>;
  message: Jsonb;
}

export interface Payments {
  actionUrl: string | null;
  amount: MinorUnits;
  capture: string;
  captures: Jsonb;
  ceiling: Jsonb | null;
  changedAt: Timestamp | null;
  createdAt: Timestamp;
  currency: string;
  digits: number;
  expiresAt: Timestamp | null;
  failure: Jsonb | null;
  id: string;
  merchantId: string;
  metadata: Jsonb;
  number: Int8;
  options: Jsonb;
  orderId: string;
  partial: boolean;
  releasing: Generated<boolean>;
  requestId: string | null;
  resultRequired: boolean;
  reversal: string;
  state: string;
  stopping: boolean;
  validationId: string | null;
}

export interface Payouts {
  accountId: string;
  amount: MinorUnits;
  createdAt: Timestamp;
  currency: string;
  digits: number;
  failure: Jsonb | null;
  held: boolean;
  id: string;
  merchantId: string;
  metadata: Jsonb;
  number: Int8;
  options: Jsonb;
  payType: string;
  processorId: string | null;
  reference: string | null;
  sealedToken: string;
  state: string;
  validationId: string | null;
}

export interface Plans {
  amounts: Jsonb;
  anchor: Jsonb | null;
  awaiting: boolean;
  charges: Jsonb;
  count: number | null;
  createdAt: Timestamp;
  every: number;
  failure: Jsonb | null;
  failures: number;
  first: Jsonb | null;
  id: string;
  interval: string;
  kind: string;
  merchantId: string;
  nextAt: Timestamp | null;
  orderId: string;
  paid: number;
  paymentIds: string[];
  price: Jsonb | null;
  repeatDiscount: Generated<boolean>;
  sourceId: string;
  state: string;
  timeZone: Generated<string>;
}

export interface PointsCurrencies {
  code: string;
  digits: number;
  merchantId: string;
}

export interface Postings {
  createdAt: Timestamp;
  entryCount: number;
  id: Generated<Int8>;
  key: string;
  merchantId: string;
}

export interface Pricing {
  merchantId: string;
  publicKey: string;
  rules: Jsonb;
}

export interface Processors {
  active: boolean;
  currencies: string[];
  directions: string[];
  followedSince: Generated<Timestamp>;
  id: string;
  kind: string;
  merchantId: string;
  name: string;
  number: Generated<number>;
  payTypes: string[];
  priority: number;
  sealedSecrets: string;
  settings: Jsonb;
  syncAskedAt: Timestamp | null;
  syncedThrough: Timestamp | null;
  tags: string[];
  wasRestored: Generated<boolean>;
}

export interface Reasons {
  active: boolean;
  description: string;
  id: string;
  kind: string;
  merchantId: string;
  translations: Jsonb;
}

export interface Reconciliations {
  createdAt: Timestamp;
  failure: string | null;
  id: string;
  isPaged: Generated<boolean>;
  merchantId: string;
  percent: Generated<number>;
  processorId: string;
  report: Jsonb | null;
  state: Generated<string>;
  summary: Jsonb | null;
  touchedAt: Timestamp | null;
}

export interface Recoveries {
  restoredTo: Timestamp;
  startedAt: Timestamp;
}

export interface RefundParts {
  accountId: string | null;
  amount: MinorUnits;
  attempt: number;
  awaitsApproval: boolean;
  beyondLimit: MinorUnits | null;
  changedAt: Timestamp | null;
  conversion: Jsonb | null;
  currency: string;
  digits: number;
  failureCode: string | null;
  id: string;
  merchantId: string;
  orderId: string | null;
  position: Generated<Int8>;
  reference: string | null;
  refundId: string;
  route: string;
  state: string;
  tenderId: string | null;
  undoes: boolean;
}

export interface Refunds {
  breakdown: Jsonb | null;
  createdAt: Timestamp;
  id: string;
  kind: string;
  merchantId: string;
  orderId: string | null;
  origin: Generated<string>;
  purpose: string | null;
  reason: string | null;
}

export interface Returns {
  agentId: string | null;
  changes: Jsonb;
  correctedByRole: string | null;
  createdAt: Timestamp;
  customerId: string | null;
  details: string;
  id: string;
  items: Jsonb;
  merchantId: string;
  modifiedAt: Timestamp;
  orderId: string;
  origin: string;
  receivedByRole: string | null;
  repayments: Jsonb;
  state: string;
}

export interface Sessions {
  apiKeyId: string | null;
  audience: string;
  customerId: string | null;
  expiresAt: Timestamp;
  loginGeneration: Generated<number>;
  loginId: string;
  merchantId: string;
  tokenHash: Buffer;
  userId: string | null;
}

export interface SettlementRows {
  batch: number;
  content: Jsonb;
  line: number;
  merchantId: string;
  reconciliationId: string;
}

export interface Signers {
  certificate: string;
  merchantId: string;
  sealedKey: string;
}

export interface SignOn {
  merchantId: string;
  sealedSecrets: string;
  settings: Jsonb;
  siteId: string;
}

export interface Sites {
  active: boolean;
  allowAlternateCurrency: boolean;
  id: string;
  merchantId: string;
  name: string;
  payShippingInSecondaryCurrency: boolean;
  payTaxInSecondaryCurrency: boolean;
  remorsePeriodSeconds: number;
  secondaryCurrency: string | null;
  url: string | null;
}

export interface Sources {
  actionUrl: string | null;
  amount: MinorUnits;
  createdAt: Timestamp;
  currency: string;
  customerId: string | null;
  details: Jsonb;
  digits: number;
  expiresAt: Timestamp | null;
  id: string;
  lastCustomerId: string | null;
  merchantId: string;
  paymentId: string | null;
  processorId: string | null;
  returnUrl: string | null;
  reusable: boolean;
  sealedToken: string | null;
  state: string;
  type: string;
  upstreamId: string | null;
}

export interface StoppedWorkflows {
  createdAt: Timestamp;
  merchantId: string;
  message: Jsonb;
  runId: string;
  workflowId: string;
}

export interface Tenders {
  accountId: string | null;
  alreadyRefunded: MinorUnits | null;
  amount: MinorUnits;
  captured: MinorUnits;
  currency: string;
  digits: number;
  id: string;
  merchantId: string;
  orderId: string;
  paymentId: string | null;
  payType: string;
  position: Generated<Int8>;
  processorId: string | null;
  reference: string | null;
  requested: MinorUnits | null;
  responseCode: string | null;
  sealedToken: string | null;
  settled: boolean | null;
  singleUse: Generated<boolean>;
  sourceId: string | null;
  state: string;
  type: string;
}

export interface Throttles {
  count: number;
  endsAt: Timestamp;
  keyHash: Buffer;
}

export interface Users {
  active: boolean;
  email: string | null;
  firstName: string | null;
  id: string;
  lastName: string | null;
  loginGeneration: Generated<number>;
  merchantId: string;
  passwordHash: string;
  recoveryCodeHashes: Generated<string[]>;
  role: string;
  sealedTotpSecret: string | null;
  totpCounter: Generated<number>;
  username: string;
}

export interface Validations {
  cause: string | null;
  createdAt: Timestamp;
  deadline: Timestamp | null;
  direction: string;
  id: string;
  merchantId: string;
  number: Generated<Int8>;
  postponed: boolean;
  reason: string | null;
  state: string;
  subjectId: string;
}

export interface DB {
  accounts: Accounts;
  apiKeys: ApiKeys;
  appeasementLines: AppeasementLines;
  appeasements: Appeasements;
  appeasementTypes: AppeasementTypes;
  attention: Attention;
  audit: Audit;
  calls: Calls;
  checkouts: Checkouts;
  concessions: Concessions;
  customers: Customers;
  customProperties: CustomProperties;
  disputes: Disputes;
  endpoints: Endpoints;
  entries: Entries;
  events: Events;
  exchangeRates: ExchangeRates;
  findings: Findings;
  forgottenRequests: ForgottenRequests;
  giftCardCodes: GiftCardCodes;
  holds: Holds;
  idempotencyKeys: IdempotencyKeys;
  leases: Leases;
  merchants: Merchants;
  migrations: Migrations;
  operations: Operations;
  orders: Orders;
  ordersToReview: OrdersToReview;
  organizations: Organizations;
  outbox: Outbox;
  payments: Payments;
  payouts: Payouts;
  plans: Plans;
  pointsCurrencies: PointsCurrencies;
  postings: Postings;
  pricing: Pricing;
  processors: Processors;
  reasons: Reasons;
  reconciliations: Reconciliations;
  recoveries: Recoveries;
  refundParts: RefundParts;
  refunds: Refunds;
  returns: Returns;
  sessions: Sessions;
  settlementRows: SettlementRows;
  signers: Signers;
  signOn: SignOn;
  sites: Sites;
  sources: Sources;
  stoppedWorkflows: StoppedWorkflows;
  tenders: Tenders;
  throttles: Throttles;
  users: Users;
  validations: Validations;
}
