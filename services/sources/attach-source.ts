import { connectProcessor } from '../../connectors/processors/index.ts';
import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, Unavailable } from '../../core/refusal.ts';
import { checkFree, SOURCE_TYPES, type Source } from '../../core/sources/source.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { configOf, getProcessor } from '../../db/processors/processors.ts';
import { getSource, lockSource, saveSource } from '../../db/sources/sources.ts';
import type { Context, UnitOfWork } from '../context.ts';

/** Saves a source to a customer, with a token from its processor that can be charged again. */
export async function attachSource(
  call: Context & UnitOfWork,
  customer: Ref,
  ref: Ref,
): Promise<void> {
  const { database, vault, http } = call;
  await getCustomer(database, customer);
  const source = await getSource(database, ref);
  if (source.customerId === customer.id || (await call.isRepeat())) return;
  const check = (it: Source): void => {
    if (!SOURCE_TYPES[it.type].reusable)
      throw conflict('source_not_reusable', `A ${it.type} source cannot be saved.`);
    if ((it.customerId ?? customer.id) !== customer.id)
      throw conflict('source_attached', 'The source is saved to another customer.');
    checkFree(it);
  };
  check(source);
  const { tokenize } = connectProcessor(
    configOf(
      vault,
      await getProcessor(database, { merchantId: ref.merchantId, id: source.processorId ?? '' }),
    ),
    http,
  );
  const token = vault.open(ref.merchantId, source.sealedToken ?? '');
  const request = {
    key: `${source.id}-saved`,
    isRepeat: true,
    orderId: null,
    reference: null,
    amount: Money.zero(source.amount.currency),
    token,
  };
  const outcome = await tokenize?.({ ...request, source: { type: source.type, flow: 'standard' } });
  if (outcome?.state === 'unknown')
    throw new Unavailable('The processor', new Error(outcome.cause));
  if (outcome && outcome.state !== 'approved')
    throw conflict('source_not_reusable', 'The processor refused to save the source.');
  await call.commit(async (tx) => {
    const locked = await lockSource(tx, ref);
    check(locked);
    await saveSource(tx, {
      ...locked,
      customerId: customer.id,
      reusable: true,
      sealedToken: vault.seal(ref.merchantId, outcome?.token ?? token),
    });
  });
}
