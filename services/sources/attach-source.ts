import { Money } from '../../core/money/money.ts';
import { PROCESSOR_FAULTS } from '../../core/processors/fault.ts';
import type { OperationDetails, Outcome } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, required, Unavailable } from '../../core/refusal.ts';
import { checkFree, SOURCE_TYPES, type Source, sourceInState } from '../../core/sources/source.ts';
import { DAY_MS, later } from '../../core/time.ts';
import { start } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { insertOperation, operationsOfOwner } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { getSource, lockSource, saveSource } from '../../db/sources/sources.ts';
import type { Context, UnitOfWork } from '../context.ts';
import { flagFault } from '../processors/flag-fault.ts';
import { openProcessor } from '../processors/open-processor.ts';

/**
 * Saves a source to a customer, with a token from its processor that can be charged again. If the bank
 * wants the customer to confirm that, the source waits for them and is reusable afterwards.
 */
export async function attachSource(
  call: Context & UnitOfWork,
  customer: Ref,
  ref: Ref,
): Promise<void> {
  const { database, vault } = call;
  await getCustomer(database, customer);
  const source = await getSource(database, ref);
  if (source.customerId === customer.id || (await call.isRepeat())) return;
  checkSavable(source, customer);
  const outcome = await askToSave(call, source);
  await call.commit(async (tx) => {
    const locked = await lockSource(tx, ref);
    if (locked.customerId === customer.id) return;
    checkSavable(locked, customer);
    const owned = { ...locked, customerId: customer.id };
    if (outcome?.state === 'requiresAction') return awaitConfirmation(tx, owned, outcome);
    const token = outcome?.token;
    const sealedToken = token ? vault.seal(ref.merchantId, token) : locked.sealedToken;
    return saveSource(tx, { ...owned, reusable: true, sealedToken });
  });
}

type Saving = Extract<Outcome, { state: 'approved' | 'requiresAction' }>;

function checkSavable(source: Source, customer: Ref): void {
  if (!SOURCE_TYPES[source.type].reusable)
    throw conflict('source_not_reusable', `A ${source.type} source cannot be saved.`);
  if ((source.customerId ?? customer.id) !== customer.id)
    throw conflict('source_attached', 'The source is saved to another customer.');
  checkFree(source);
}

function keyOf({ id }: Source): string {
  return `${id}-saved`;
}

function detailsOf({ type, returnUrl }: Source): OperationDetails {
  return { source: { type, flow: 'standard' }, returnUrl: returnUrl ?? undefined };
}

/** Undefined if the processor's tokens last as they are. */
async function askToSave(context: Context, source: Source): Promise<Saving | undefined> {
  const { database, vault } = context;
  const { merchantId, processorId, sealedToken, amount } = source;
  const processor = await getProcessor(database, { merchantId, id: processorId ?? '' });
  const outcome = await openProcessor(context, processor).tokenize?.({
    ...detailsOf(source),
    key: keyOf(source),
    isRepeat: true,
    orderId: null,
    reference: null,
    amount: Money.zero(amount.currency),
    token: vault.open(merchantId, sealedToken ?? ''),
  });
  if (!outcome || outcome.state === 'approved') return outcome;
  if (outcome.state === 'unknown') throw new Unavailable('The processor', new Error(outcome.cause));
  if (outcome.state === 'rejected') {
    await database.transaction((tx) => flagFault(tx, processor, outcome));
    throw conflict(outcome.fault, PROCESSOR_FAULTS[outcome.fault]);
  }
  // A source has one workflow in its life, so one that the customer has confirmed cannot wait again.
  if (
    outcome.state === 'requiresAction' &&
    (await operationsOfOwner(database, source)).length === 0
  )
    return outcome;
  const details = outcome.state === 'declined' ? { responseCode: outcome.code } : {};
  throw conflict('source_not_reusable', 'The processor refused to save the source.', { details });
}

/** Stores the request that was sent as an operation, for events and the source's workflow to follow. */
async function awaitConfirmation(
  tx: Tx,
  source: Source,
  { state, actionUrl, reference }: Extract<Saving, { state: 'requiresAction' }>,
): Promise<void> {
  const { merchantId, id, sealedToken, amount } = source;
  await insertOperation(tx, {
    merchantId,
    id: keyOf(source),
    processorId: required(source.processorId, 'processor'),
    type: 'tokenize',
    process: 'source',
    ownerId: id,
    amount: Money.zero(amount.currency),
    sealedToken,
    details: detailsOf(source),
    state,
    actionUrl,
    reference: reference ?? null,
  });
  const expiresAt = later(tx.now, DAY_MS);
  await saveSource(tx, { ...sourceInState(source, 'requires_action'), actionUrl, expiresAt });
  await tx.enqueue(start('source', { merchantId, id, expiresAtMs: expiresAt.getTime() }));
}
