import { expect, onTestFinished } from 'vitest';
import { addressPolicy } from '../../connectors/http/address-policy.ts';
import { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { connectProcessor } from '../../connectors/processors/index.ts';
import { isoCurrency } from '../../core/money/currency.ts';
import { Money } from '../../core/money/money.ts';
import { unique } from './shop.ts';
import { stripeStandIn } from './stripe.ts';
import { TOO_NEW, useStripeMock } from './stripe-mock.ts';

export const returnUrl = 'https://shop.example/back';

export const usd = (text) => Money.parse(text, isoCurrency('USD'), 'amount');

export function requestFor(amount, details = {}) {
  const blank = { isRepeat: false, orderId: 'o-1', token: null, reference: null };
  return { ...blank, key: unique('op'), amount: usd(amount), ...details };
}

/** The connector alone, on the stand-in. When a test ends, stripe-mock checks all that it has sent. */
export function useStripeConnector() {
  const faultOf = useStripeMock();
  async function scene({ meddle, secrets } = {}) {
    const stripe = await stripeStandIn(meddle);
    const http = new GuardedClient(addressPolicy(['127.0.0.0/8']));
    const { config } = stripe;
    const processor = connectProcessor(
      { ...config, id: 'prc_1', secrets: { ...config.secrets, ...secrets } },
      http,
    );
    onTestFinished(async () => {
      await http.close();
      for (const { method, path, action, form } of stripe.requests) {
        const { [TOO_NEW[action]]: _, ...known } = form;
        expect(await faultOf({ method, path, form: known }), action).toBeUndefined();
      }
    });
    /** The request with its reference, as later ones draw on it. */
    const authorized = async (details) => {
      const request = requestFor('100', { token: stripe.token(), ...details });
      return { ...request, reference: (await processor.authorize(request)).reference };
    };
    const captured = async () => {
      const authorization = await authorized();
      await processor.capture(requestFor('100', { authorization }));
      await stripe.dashboard.takeEvents();
      return authorization;
    };
    /** What the events since the last call tell of. */
    const news = async () => {
      const all = [];
      for (const event of await stripe.dashboard.takeEvents())
        all.push(...(await processor.readEvent(event)));
      return all;
    };
    return { ...stripe, processor, authorized, captured, news };
  }
  return Object.assign(scene, { faultOf });
}
