import { failure, isAbandoned, stopped, withTenders } from '../core/payment.ts';
import type { Ref } from '../core/processes.ts';
import { suits } from '../core/routing.ts';
import { needsProcessor } from '../core/tender.ts';
import { lockPayment, savePayment } from '../db/payments.ts';
import { listProcessors } from '../db/processors.ts';
import type { Context } from './context.ts';

/** Gives each tender the first processor that suits it. False if the payment is not to go on. */
export async function chooseProcessor({ database }: Context, ref: Ref): Promise<boolean> {
  return database.transaction(async (tx) => {
    const payment = await lockPayment(tx, ref);
    if (payment.tenders.some(({ state }) => state !== 'pending')) return !isAbandoned(payment);
    const processors = await listProcessors(tx, { merchantId: ref.merchantId });
    const chosen = payment.tenders.filter(needsProcessor).map((tender) => {
      const need = {
        currency: tender.amount.currency,
        payType: tender.payType,
        direction: 'in',
        tags: payment.options.providerTags,
      } as const;
      const processor = processors.find(
        (it) => suits(it, need) && (tender.processorId ?? it.id) === it.id,
      );
      return { ...tender, processorId: processor?.id ?? null };
    });
    const routed = chosen.every(({ processorId }) => processorId !== null);
    return !isAbandoned(
      await savePayment(
        tx,
        payment,
        routed ? withTenders(payment, chosen) : stopped(payment, failure('no_processor')),
      ),
    );
  });
}
