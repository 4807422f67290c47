import type { Role } from '../access/access.ts';
import { Money } from '../money/money.ts';
import type { TenderType } from '../payments/tender.ts';
import { isOpen, type RefundPart } from '../refunds/refund.ts';
import type { Properties } from './properties.ts';

/** Stored, and shown by the Agent and Admin APIs, as they are spelt here. */
export const APPEASEMENT_STATES = [
  'INCOMPLETE',
  'PENDING_APPROVAL',
  'SUBMITTED',
  'PENDING_REFUND',
  'COMPLETE',
  'CANCELED',
] as const;
export type AppeasementState = (typeof APPEASEMENT_STATES)[number];

/** Once a line has a refund part, its state follows from the part's: see `lineStateOf`. */
export const LINE_STATES = ['INCOMPLETE', 'COMPLETE', 'FAILED', 'CANCELED'] as const;
export type LineState = (typeof LINE_STATES)[number];

/** The refund types that we can pay, each with the tender that it goes back to. */
export const INTERNAL_TYPES = {
  tokenizedCreditCard: 'card',
  creditCard: 'card',
  onlinePaymentGroup: 'onlinePayment',
  physicalGiftCard: 'giftCard',
  storeCredit: 'storeCredit',
  customCurrencyPaymentGroup: 'points',
} as const satisfies Record<string, TenderType>;
export type InternalType = keyof typeof INTERNAL_TYPES;

const EXTERNAL_TYPES = ['externalRefund', 'cash', 'invoice', 'instore', 'payULatam'] as const;

export type RefundType = InternalType | (typeof EXTERNAL_TYPES)[number] | 'coupon';
export const REFUND_TYPES = [
  ...Object.keys(INTERNAL_TYPES),
  ...EXTERNAL_TYPES,
  'coupon',
] as RefundType[];

export function isPaidOutside({ refundType, part }: Pick<Line, 'refundType' | 'part'>): boolean {
  return refundType === 'coupon' || part?.route === 'external';
}

export function isInternal(type: RefundType): type is InternalType {
  return Object.hasOwn(INTERNAL_TYPES, type);
}

/**
 * Whether the outside system has been ordered to pay a line. The order stands until the line is
 * canceled, and again if the line is revived as theirs.
 */
export type OutsideOrder = 'none' | 'standing' | 'withdrawn';

/** One thing that an appeasement gives. Once submitted, a refund part carries its money. */
export interface Line {
  id: string;
  refundType: RefundType;
  tenderId: string | null;
  amount: Money;
  state: LineState;
  /** Null in a draft, and always for a coupon. */
  part: RefundPart | null;
  /** Once reported as paid by another system, a line is never paid by us, even if it is reopened. */
  settledOutside: boolean;
  /** Whether the submit webhook has carried the line, as ours to pay or as theirs. */
  handedOver: boolean;
  outsideOrder: OutsideOrder;
  details: Partial<Record<'description' | 'mode' | 'transactionNumber', string | null>>;
  properties: Properties;
}

export interface Comment {
  id: string;
  comment: string;
  agentId: string;
  createdAt: string;
  properties: Properties;
}

export interface Appeasement {
  merchantId: string;
  id: string;
  orderId: string | null;
  customerId: string | null;
  siteId: string;
  organizationId: string | null;
  typeId: string;
  reasonId: string | null;
  /** Whoever issued it: its author until it is submitted, and then the one who submitted it. */
  agentId: string | null;
  createdBy: string | null;
  approvedBy: string | null;
  /** Who has changed what it gives, and the highest role among them. See `makersOf`. */
  makers: string[];
  setByRole: Role | null;
  /** Whose limit it uses, and from when. Null if it has passed no gate: `agentId` and `submittedAt` then stand in. */
  givenBy: string | null;
  givenAt: Date | null;
  /** Once true, it stays so. */
  neededApproval: boolean;
  /** A coupon has no refund part, which is what waits otherwise. */
  couponsAwaitApproval: boolean;
  /** The customer is to get an email, once it is known what they get. */
  emailDue: boolean;
  origin: string;
  notes: string | null;
  state: AppeasementState;
  properties: Properties;
  lines: Line[];
  comments: Comment[];
  submittedAt: Date | null;
  createdAt: Date;
  modifiedAt: Date;
}

export function lineStateOf({ state }: RefundPart): LineState {
  if (state === 'confirmed' || state === 'succeeded') return 'COMPLETE';
  if (state === 'failed') return 'FAILED';
  return state === 'pending' || state === 'awaitingCapture' ? 'INCOMPLETE' : 'CANCELED';
}

/** An appeasement's state follows from its lines, so the two cannot disagree. */
export function stateOf({
  submittedAt,
  lines,
  couponsAwaitApproval,
}: Appeasement): AppeasementState {
  const live = lines.filter(({ state }) => state !== 'CANCELED');
  if (live.length === 0) return 'CANCELED';
  if (live.every(({ state }) => state === 'COMPLETE')) return 'COMPLETE';
  if (submittedAt === null) return 'INCOMPLETE';
  if (couponsAwaitApproval) return 'PENDING_APPROVAL';
  if (live.some(({ part }) => part?.awaitsApproval && isOpen(part))) return 'PENDING_APPROVAL';
  return live.every(({ state }) => state === 'INCOMPLETE') ? 'SUBMITTED' : 'PENDING_REFUND';
}

export function isGoingAhead({ state, submittedAt }: Appeasement): boolean {
  return submittedAt !== null && state !== 'PENDING_APPROVAL';
}

export function partsOf({ lines }: Appeasement): RefundPart[] {
  return lines.flatMap(({ part }) => part ?? []);
}

/** What it gives in money or points, one amount for each currency. */
export function amountsOf({ lines }: Appeasement): Money[] {
  const monetary = lines.filter(
    ({ refundType, state }) => refundType !== 'coupon' && state !== 'CANCELED',
  );
  return Money.sumsOf(monetary.map(({ amount }) => amount));
}
