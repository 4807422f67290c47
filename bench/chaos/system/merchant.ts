/** The merchants' server, with a path for each shop: it gives verdicts, and takes events unreliably. */
import type { Lifetime } from '../../../cli/lifetime.ts';
import { readJson } from '../amounts.ts';
import type { Payment, Payout } from '../answers.ts';
import type { Random } from '../random.ts';
import { Tally } from '../tally.ts';
import type { Certificate } from './certificate.ts';
import { serve } from './serve.ts';

export interface Received {
  shop: string;
  id: string;
  body: string;
}

export interface Merchant {
  url: string;
  received: Received[];
  /** The stories whose payments and payouts it refuses. */
  refuses: Set<string>;
  /** The validations to which it has promised a verdict. */
  postponed: Set<string>;
  faults: Tally;
}

interface Question {
  data: { validationId: string; payment?: Payment; payout?: Payout };
}

export async function startMerchant(
  lifetime: Lifetime,
  certificate: Certificate,
  random: Random,
): Promise<Merchant> {
  const [refuses, postponed] = [new Set<string>(), new Set<string>()];
  const [received, faults] = [[] as Received[], new Tally()];
  const url = await serve(lifetime, certificate, async (request, body) => {
    const [, shop = '', purpose] = request.url?.split('/') ?? [];
    if (purpose === 'postponed') {
      postponed.add(readJson<Question>(body).data.validationId);
      return { status: 202, body: '{}' };
    }
    if (purpose === 'validation') {
      const { payment, payout } = readJson<Question>(body).data;
      const approved = !refuses.has(payment?.orderId ?? payout?.metadata.story ?? '');
      return { status: 200, body: JSON.stringify({ approved }) };
    }
    const fault = random.weighted({ none: 90, eventRefused: 5, receiptDropped: 5 });
    if (fault !== 'none') faults.add(fault);
    if (fault === 'eventRefused') return { status: 503, body: '{}' };
    received.push({ shop, id: String(request.headers['webhook-id']), body });
    return fault === 'receiptDropped' ? 'hang up' : { status: 200, body: '{}' };
  });
  return { url, received, refuses, postponed, faults };
}
