import { callEndpoint } from '../../connectors/dialects/call-endpoint.ts';
import type { Subject } from '../../connectors/dialects/dialect.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import { endpointFor } from '../../core/callbacks/endpoint.ts';
import { inState } from '../../core/payments/payment.ts';
import { paymentView } from '../../core/payments/view.ts';
import { payoutView } from '../../core/payouts/view.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Validation, ValidationState, Verdict } from '../../core/validations/validation.ts';
import { logCall } from '../../db/callbacks/calls.ts';
import { listEndpoints, targetOf } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { getPayout } from '../../db/payouts/payouts.ts';
import { getValidation, setDeadline } from '../../db/validations/validations.ts';
import { transactionOfPayment, transactionOfPayout } from '../callbacks/load-transaction.ts';
import type { Context } from '../context.ts';
import { savePayment } from '../payments/save-payment.ts';
import { closeValidation, decideValidation } from './decide-validation.ts';

const NO_ANSWER: Verdict = { approved: false, cause: 'error' };

/** A verdict that came by API while the call was in flight stands, whatever the call's own fate. */
export async function askMerchant(
  context: Context,
  ref: Ref,
  deadlineMs: number,
): Promise<ValidationState> {
  const { database, http, vault, clock } = context;
  const { merchantId } = ref;
  const validation = await getValidation(database, ref);
  if (validation.state !== 'pending' || validation.deadline) return validation.state;
  const subject = await database.transaction((tx) => subjectOf(tx, validation));
  const endpoint = endpointFor(
    await listEndpoints(database, merchantId),
    'validation',
    subject.transaction.options.validationUrl,
  );
  // The payment was accepted on the promise that it would be checked, so it is not waved through.
  if (!endpoint) return database.transaction((tx) => closeValidation(tx, ref, 'error'));

  const target = await targetOf(database, vault, endpoint, clock());
  const validate = required(dialectOf(endpoint).validate, 'way to validate');
  const { answer, exchange } = await callEndpoint(
    http,
    endpoint,
    validate(target, validation, subject),
  );
  return database.transaction(async (tx) => {
    const call = { merchantId, subjectId: ref.id, at: target.now };
    await logCall(tx, { ...call, ...exchange });
    if (answer !== 'postponed') return (await decideValidation(tx, ref, answer ?? NO_ANSWER)).state;
    await setDeadline(tx, validation, new Date(deadlineMs));
    return (await getValidation(tx, ref)).state;
  });
}

async function subjectOf(tx: Tx, validation: Validation): Promise<Subject> {
  const { merchantId, subjectId: id, direction } = validation;
  if (direction === 'out') {
    const payout = await getPayout(tx, { merchantId, id });
    return {
      transaction: await transactionOfPayout(tx, payout),
      view: { payout: payoutView(payout) },
    };
  }
  const before = await lockPayment(tx, { merchantId, id });
  // Read again under the lock: an attempt that was given up on must not set the payment back.
  const begins =
    !before.stopping &&
    before.state !== 'validating' &&
    (await getValidation(tx, validation)).state === 'pending';
  const payment = await savePayment(tx, before, begins ? inState(before, 'validating') : before);
  return {
    transaction: await transactionOfPayment(tx, payment),
    view: { payment: paymentView(payment) },
  };
}
