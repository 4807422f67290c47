/** As much of the API's answers as the run reads. Numbers arrive as their digits. */

export interface Tender {
  id: string;
  type: string;
  accountId: string | null;
  processorId: string | null;
  currency: string;
  captured: string;
}

/** A payment or a payout. */
export interface Transaction {
  id: string;
  state: string;
  failure: { code: string } | null;
  currency: string;
  validationId: string | null;
  actionUrl?: string | null;
}

export interface Payment extends Transaction {
  orderId: string;
  captured: string;
  tenders: Tender[];
}

export interface Payout extends Transaction {
  amount: string;
  reference: string | null;
  metadata: { story?: string };
}

export interface Part {
  id: string;
  tenderId: string;
  accountId: string | null;
  amount: string;
  currency: string;
  state: string;
  reference: string | null;
  /** `from` is the money that these points stand for. */
  conversion: { from: string; fromCurrency: string } | null;
}

export interface Refund {
  id: string;
  orderId: string;
  kind: string;
  origin: string;
  state: string;
  amount: string;
  currency: string;
  /** What goes back in the order's other currency as well. */
  alternate: { amount: string; currency: string } | null;
  parts: Part[];
}

/** Its amount is in its tender's currency. */
export interface Line {
  paymentGroupId: string;
  amount: string;
  state: string;
}

export interface Appeasement {
  id: string;
  appeasementRefunds: Line[];
}

export interface Return {
  id: string;
  returnRequestStatus: string;
  refundInfo: {
    totalRefundAmount: string;
    secondaryCurrencyCode?: string | null;
    secondaryCurrencyTotalRefundAmount: string;
  };
  refundMethodList: Line[];
}

export interface Plan {
  id: string;
  state: string;
  paid: string;
  paymentIds: string[];
  nextAt: string | null;
}

export interface Checkout {
  id: string;
  state: string;
  link: string;
  paymentId: string | null;
}
