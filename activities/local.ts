/**
 * The steps that touch only our database. They are given nothing else, so none can call out.
 * The keys are the names that Temporal has recorded, and never change.
 */

import type { Db } from '../db/client/connection.ts';
import type { Database, Tx } from '../db/client/database.ts';
import { bookIssuedValue } from '../services/accounts/book-issued-value.ts';
import { advancePlan } from '../services/billing/advance-plan.ts';
import { cancelPlan } from '../services/billing/cancel-plan.ts';
import { markUndelivered } from '../services/callbacks/mark-undelivered.ts';
import { advanceCheckout } from '../services/checkout/advance-checkout.ts';
import { closeCheckout } from '../services/checkout/close-checkout.ts';
import { advanceDispute } from '../services/disputes/advance-dispute.ts';
import { bookImportedTenders } from '../services/orders/book-imported-tenders.ts';
import { endWait, markAuthorized, nextCapture } from '../services/payments/await-capture.ts';
import { bookCapture } from '../services/payments/book-capture.ts';
import { bookOutsideCapturesOf } from '../services/payments/book-outside-captures.ts';
import { requestCancel } from '../services/payments/cancel-payment.ts';
import { chooseProcessor } from '../services/payments/choose-processor.ts';
import { endPayment } from '../services/payments/end-payment.ts';
import { holdOwnTenders } from '../services/payments/hold-tenders.ts';
import { cardsToReauthorize } from '../services/payments/reauthorize-card.ts';
import { releaseTenders } from '../services/payments/release-tenders.ts';
import { releaseUnusedBatch } from '../services/payments/release-unused.ts';
import { cardsOnHold } from '../services/payments/reverse-card.ts';
import { refusePayment, stopPayment } from '../services/payments/stop-payment.ts';
import { takeOwnTenders } from '../services/payments/take-own-tenders.ts';
import { requiredDelivery, undoPayment } from '../services/payments/undo-payment.ts';
import { choosePayoutProcessor } from '../services/payouts/choose-processor.ts';
import { refusePayout } from '../services/payouts/fail-payout.ts';
import { holdPayout } from '../services/payouts/hold-payout.ts';
import { flagUnknownOutcome } from '../services/processors/flag-unknown-outcome.ts';
import { requestSyncBatch } from '../services/processors/request-sync.ts';
import { firstSyncPage } from '../services/processors/sync-movements.ts';
import { bookRefund } from '../services/refunds/book-refund.ts';
import { approvalPatienceMs, flagOverdueParts } from '../services/refunds/flag-overdue-parts.ts';
import { expireSource } from '../services/sources/expire-source.ts';
import { closeValidation, readVerdict } from '../services/validations/decide-validation.ts';

type Step<Args extends unknown[], Result> = (database: Database, ...args: Args) => Promise<Result>;

function writing<Args extends unknown[], Result>(
  useCase: (tx: Tx, ...args: Args) => Promise<Result>,
): Step<Args, Result> {
  return (database, ...args) => database.transaction((tx) => useCase(tx, ...args));
}

function reading<Args extends unknown[], Result>(
  useCase: (db: Db, ...args: Args) => Promise<Result>,
): Step<Args, Result> {
  return (database, ...args) => database.lookUp((db) => useCase(db, ...args));
}

export const LOCAL_STEPS = {
  chooseProcessor: writing(chooseProcessor),
  refusePayment: writing(refusePayment),
  takeOwnTenders: writing(takeOwnTenders),
  holdOwnTenders: writing(holdOwnTenders),
  markAuthorized: writing(markAuthorized),
  nextCapture: reading(nextCapture),
  endWait: writing(endWait),
  bookCapture: writing(bookCapture),
  stopPayment: writing(stopPayment),
  cancelPayment: writing(requestCancel),
  releaseTenders: writing(releaseTenders),
  cardsOnHold: writing(cardsOnHold),
  endPayment: writing(endPayment),
  requiredDelivery: reading(requiredDelivery),
  undoPayment: writing(undoPayment),
  releaseUnusedBatch,

  bookOutsideCaptures: writing(bookOutsideCapturesOf),
  cardsToReauthorize: reading(cardsToReauthorize),
  advanceDispute: writing(advanceDispute),
  requestSyncBatch: writing(requestSyncBatch),
  firstSyncPage: writing(firstSyncPage),

  readVerdict: reading(readVerdict),
  closeValidation: writing(closeValidation),
  markUndelivered: writing(markUndelivered),
  listUnknownOutcome: writing(flagUnknownOutcome),

  bookRefund: writing(bookRefund),
  approvalPatienceMs: reading(approvalPatienceMs),
  listOverdueParts: writing(flagOverdueParts),

  choosePayoutProcessor: writing(choosePayoutProcessor),
  refusePayout: writing(refusePayout),
  holdPayout: writing(holdPayout),

  advancePlan: writing(advancePlan),
  cancelPlan: writing(cancelPlan),
  advanceCheckout: writing(advanceCheckout),
  closeCheckout: writing(closeCheckout),
  expireSource: writing(expireSource),
  bookIssuedValue: writing(bookIssuedValue),
  bookImportedTenders: writing(bookImportedTenders),
};
