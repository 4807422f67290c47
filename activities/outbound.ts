/**
 * The steps that call a processor, a merchant or a mail server, and record the reply.
 * The keys are the names that Temporal has recorded, and never change.
 */

import { sendGiftOperation } from '../services/accounts/send-gift-operation.ts';
import { attemptDelivery } from '../services/callbacks/attempt-delivery.ts';
import { askForCredit } from '../services/checkout/ask-for-credit.ts';
import { describeWorker } from '../services/health/describe-worker.ts';
import { authorizeCard } from '../services/payments/authorize-card.ts';
import { captureCard } from '../services/payments/capture-card.ts';
import { reauthorizeCard } from '../services/payments/reauthorize-card.ts';
import { reverseCard } from '../services/payments/reverse-card.ts';
import { takeTenders } from '../services/payments/take-tenders.ts';
import { sendPayout } from '../services/payouts/send-payout.ts';
import { askForProviders } from '../services/processors/ask-for-providers.ts';
import { syncMovements } from '../services/processors/sync-movements.ts';
import { refundCard } from '../services/refunds/refund-card.ts';
import { confirmSource } from '../services/sources/confirm-source.ts';
import { askMerchant } from '../services/validations/ask-merchant.ts';

export const OUTBOUND_STEPS = {
  askForProviders,
  askMerchant,
  askForCredit,
  attemptDelivery,

  takeTenders,
  authorizeCard,
  captureCard,
  reauthorizeCard,
  reverseCard,
  refundCard,
  sendPayout,
  confirmSource,
  sendGiftOperation,
  syncMovements,

  describeWorker,
};
