import { callEndpoint } from '../connectors/dialects/converse.ts';
import type { Subject } from '../connectors/dialects/dialect.ts';
import { dialectOf } from '../connectors/dialects/index.ts';
import { endpointFor } from '../core/endpoint.ts';
import { inState, stopped } from '../core/payment.ts';
import type { Ref } from '../core/processes.ts';
import { required } from '../core/refusal.ts';
import { failureOf, type Validation, type Verdict } from '../core/validation.ts';
import { paymentView, payoutView } from '../core/views.ts';
import { logCall } from '../db/calls.ts';
import type { Tx } from '../db/database.ts';
import { listEndpoints, targetOf } from '../db/endpoints.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { getPayout } from '../db/payouts.ts';
import { transactionOfPayment, transactionOfPayout } from '../db/transactions.ts';
import { decideValidation, getValidation, setDeadline } from '../db/validations.ts';
import type { Context } from './context.ts';

type State = Validation['state'];

const NO_ANSWER: Verdict = { approved: false, cause: 'error' };

/** A verdict that came by API while the call was in flight stands, whatever the call's own fate. */
export async function askMerchant(context: Context, ref: Ref, deadlineMs: number): Promise<State> {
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
  if (!endpoint) return closeValidation(context, ref, 'error');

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

export async function readVerdict({ database }: Context, ref: Ref): Promise<State> {
  return (await getValidation(database, ref)).state;
}

/** Refuses, unless a verdict got there first. */
export async function closeValidation(
  { database }: Context,
  ref: Ref,
  cause: Verdict['cause'],
): Promise<State> {
  const verdict = { approved: false, cause };
  return (await database.transaction((tx) => decideValidation(tx, ref, verdict))).state;
}

/** Reads the reason here, so that the merchant's words about a customer stay out of the history. */
export async function refusePayment({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    const id = required(payment.validationId, 'validation');
    const validation = await getValidation(tx, { merchantId: ref.merchantId, id });
    await savePayment(tx, payment, stopped(payment, failureOf(validation)));
  });
}
