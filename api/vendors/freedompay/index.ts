/** `init_payment.php`: a shop that was written for Freedom Pay starts a payment, and gets our checkout page. */

import { z } from 'zod';
import { toXml } from '../../../connectors/dialects/freedompay/fields.ts';
import { element, writeXml } from '../../../connectors/http/xml.ts';
import { anyone } from '../../http/access.ts';
import { type Route, route } from '../../http/route.ts';
import type { Vendor } from '../vendor.ts';
import { initPayment, SCRIPT } from './init-payment.ts';
import { PaymentFields } from './payment-request.ts';

const routes: Route[] = (['POST', 'GET'] as const).map((method) =>
  route({
    method,
    path: `/${SCRIPT}`,
    name: method === 'POST' ? 'initPayment' : 'initPaymentByQuery',
    summary:
      'Start a payment. The answer is XML, with the address of the checkout page or an error',
    access: {
      ...anyone,
      description: `Needs pg_merchant_id, pg_salt and pg_sig, and takes ${Object.keys(PaymentFields.shape).join(', ')}.`,
    },
    body:
      method === 'POST' ? z.custom<Buffer>(Buffer.isBuffer).meta({ type: 'string' }) : undefined,
    bodyFormat: 'file',
    bodyType: 'application/x-www-form-urlencoded',
    response: z.string(),
    responseType: 'application/xml; charset=utf-8',
    handle: async (call) => ({
      status: 200,
      body: writeXml(element('response', toXml(await initPayment(call)))),
    }),
  }),
);

export const freedompay: Vendor = { routes: { Gateways: routes } };
