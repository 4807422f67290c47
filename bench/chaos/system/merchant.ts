/** The merchant's server: it gives verdicts, and takes events unreliably. */
import type { Lifetime } from '../../../cli/lifetime.ts';
import { readJson } from '../cents.ts';
import type { Random } from '../random.ts';
import { Tally } from '../tally.ts';
import type { Certificate } from './certificate.ts';
import { serve } from './serve.ts';

export interface Received {
  id: string;
  body: string;
}

export interface Merchant {
  url: string;
  received: Received[];
  /** The orders whose payments it refuses. */
  refuses: Set<string>;
  faults: Tally;
}

export async function startMerchant(
  lifetime: Lifetime,
  certificate: Certificate,
  random: Random,
): Promise<Merchant> {
  const [received, refuses, faults] = [[] as Received[], new Set<string>(), new Tally()];
  const url = await serve(lifetime, certificate, async (request, body) => {
    if (request.url === '/validation') {
      const { data } = readJson<{ data: { payment: { orderId: string } } }>(body);
      const approved = !refuses.has(data.payment.orderId);
      return { status: 200, body: JSON.stringify({ approved }) };
    }
    const fault = random.weighted({ none: 90, eventRefused: 5, receiptDropped: 5 });
    if (fault !== 'none') faults.add(fault);
    if (fault === 'eventRefused') return { status: 503, body: '{}' };
    received.push({ id: String(request.headers['webhook-id']), body });
    return fault === 'receiptDropped' ? 'hang up' : { status: 200, body: '{}' };
  });
  return { url, received, refuses, faults };
}
