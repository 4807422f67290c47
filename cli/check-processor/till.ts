import type { Processor, ProcessorRequest } from '../../connectors/processors/processor.ts';
import { Money } from '../../core/money/money.ts';
import type { CardOperation, Outcome } from '../../core/processors/operation.ts';
import { newId } from '../../db/ids.ts';

export interface Sent {
  type: CardOperation;
  request: ProcessorRequest;
  outcome: Outcome;
}

/** What an authorization may still hold, and what was taken from it and not given back. */
interface Open {
  held: Money;
  kept: Money;
}

export function requestFor(amount: Money, details: Partial<ProcessorRequest>): ProcessorRequest {
  return {
    key: newId('op'),
    isRepeat: false,
    orderId: 'tenderflow-check',
    amount,
    token: null,
    reference: null,
    payType: 'card',
    returnUrl: 'https://example.com/tenderflow-check',
    ...details,
  };
}

/** Sends requests as the product would, and remembers enough to undo them all. */
export class Till {
  private readonly processor: Processor;
  private readonly open = new Map<ProcessorRequest, Open>();

  constructor(processor: Processor) {
    this.processor = processor;
  }

  async authorize(request: ProcessorRequest, by = this.processor): Promise<Sent> {
    const outcome = await by.authorize(request);
    const sent = this.sent('authorize', request, outcome);
    if (outcome.state !== 'declined' && outcome.state !== 'rejected')
      this.open.set(sent.request, {
        held: request.amount,
        kept: Money.zero(request.amount.currency),
      });
    return sent;
  }

  /** `named` is what the processor is told of the authorization. */
  async draw(
    type: Exclude<CardOperation, 'authorize'>,
    authorization: ProcessorRequest,
    amount: Money,
    named = authorization,
  ): Promise<Sent> {
    const request = requestFor(amount, { authorization: named });
    const outcome = await this.processor[type](request);
    const open = this.open.get(authorization);
    if (open && outcome.state === 'approved') {
      const freesAll = type === 'reverse' || this.processor.traits.capturesOnce;
      if (type !== 'refund') open.held = open.held.minus(freesAll ? open.held : amount);
      if (type !== 'reverse')
        open.kept = open.kept.plus(type === 'capture' ? amount : amount.negated());
    }
    return this.sent(type, request, outcome);
  }

  /** As after a lost reply. A second authorization is the processor's mistake, and ours to release. */
  async repeat({ type, request, outcome: first }: Sent): Promise<Outcome> {
    const outcome = await this.processor[type]({ ...request, reference: null, isRepeat: true });
    const open = this.open.get(request);
    if (
      open &&
      outcome.state === 'approved' &&
      first.state === 'approved' &&
      outcome.reference !== first.reference
    )
      this.open.set({ ...request, reference: outcome.reference }, { ...open });
    return outcome;
  }

  /** Releases and refunds all that is left. Returns the requests for that which were not approved. */
  async close(): Promise<Sent[]> {
    const sent: Sent[] = [];
    for (const [authorization, { held, kept }] of this.open) {
      if (held.isPositive()) sent.push(await this.draw('reverse', authorization, held));
      if (kept.isPositive()) sent.push(await this.draw('refund', authorization, kept));
    }
    return sent.filter(({ outcome }) => outcome.state !== 'approved');
  }

  private sent(type: CardOperation, request: ProcessorRequest, outcome: Outcome): Sent {
    const reference = ('reference' in outcome && outcome.reference) || null;
    return { type, request: { ...request, reference, isRepeat: true }, outcome };
  }
}
