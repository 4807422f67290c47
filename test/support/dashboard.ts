import { expect } from 'vitest';
import { client, succeeded } from './client.ts';

/**
 * The sandbox processor's dashboard. An action takes an order's id, or `{ authorization }`, and
 * `{ amount, inquiry, notify }`. It resolves to its reference, once the product has taken the event.
 */
export function dashboardOf({ stack, processorId }) {
  const http = client(`${stack.sandboxUrl}/processor/dashboard/`);
  async function post(path, body = {}) {
    const { reference, delivered } = await succeeded(http.post(path, body));
    expect(delivered, `whether the event of ${path} was taken`).toBe(body.notify ?? true);
    return reference;
  }
  const action = (name) => (subject, details) =>
    post(name, { ...(typeof subject === 'string' ? { orderId: subject } : subject), ...details });
  return {
    /** For a call that is to be refused. */
    http,
    refund: action('refund'),
    capture: action('capture'),
    cancel: action('cancel'),
    lapse: action('lapse'),
    dispute: action('dispute'),
    /** `details` is `{ answered, notify }`. */
    decideDispute: (reference, state, details) =>
      post(`disputes/${reference}`, { state, ...details }),
    /** Of a refund of ours, too. */
    failRefund: (reference, details) => post(`refunds/${reference}/fail`, details),
    /** All of an order's events, sent or missed, oldest first and freshly signed. */
    events: async (orderId) => (await http.read(`events?orderId=${orderId}`)).data,
    deliver: ({ headers, body }) =>
      succeeded(client(stack.apiUrl).post(`/v1/processors/${processorId}/events`, body, headers)),
    /** `fault` is credentials, rateLimit, badRequest, minimum or outage. Zero times ends it. */
    fault: (endpoint, fault, times = 1) =>
      succeeded(http.post('faults', { processorId, endpoint, fault, times })),
  };
}
