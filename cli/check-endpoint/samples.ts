/** One call of each purpose, about things that do not exist. */

import { randomInt } from 'node:crypto';
import type { EndpointCall } from '../../connectors/dialects/dialect.ts';
import { ORDER_CREATED } from '../../connectors/dialects/digital-river/order-created.ts';
import { dialectOf } from '../../connectors/dialects/index.ts';
import type { Purpose, Target } from '../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../core/callbacks/transaction.ts';
import type { Money } from '../../core/money/money.ts';
import { DIRECTIONS } from '../../core/processors/routing.ts';
import { newId } from '../../db/ids.ts';

const EVENT_TYPES: Partial<Record<Purpose, string>> = {
  result: 'payment.captured',
  checkout: ORDER_CREATED,
  appeasementSubmit: 'appeasement.submitted',
};

/** The same subject on every call of the result, so that the second is a true repeat. */
export function sampleCall(
  orderId: string,
  amount: Money,
  createdAt: Date,
): (target: Target) => EndpointCall<unknown> {
  const [id, eventId, validationId, number] = [
    newId('pay'),
    newId('evt'),
    newId('val'),
    String(randomInt(9e11, 1e12)),
  ];
  const transaction: Transaction = {
    id,
    number,
    direction: 'in',
    orderId,
    amount,
    customer: null,
    country: null,
    payType: 'card',
    provider: { number: 1, name: 'sample' },
    reference: null,
    isReversible: true,
    failure: null,
    options: {},
    metadata: {},
    createdAt,
  };
  const payment = {
    id,
    orderId,
    amount: amount.toString(),
    currency: amount.currency.code,
    tenders: [],
    metadata: {},
  };

  return (target) => {
    const { merchantId, purpose, postponed } = target.endpoint;
    const dialect = dialectOf(target.endpoint);
    const validation = {
      merchantId,
      id: validationId,
      number,
      subjectId: id,
      direction: 'in',
      postponed,
      state: 'pending',
      cause: null,
      reason: null,
      deadline: null,
      createdAt,
    } as const;
    const provider = {
      number: 1,
      name: 'sample',
      active: true,
      priority: 0,
      tags: [],
      currencies: [],
      payTypes: [],
      directions: [...DIRECTIONS],
    };
    const credit = {
      upstreamId: orderId,
      name: null,
      lastFour: null,
      iconUrl: null,
      offered: amount,
      amount,
      state: 'asking',
      sourceId: null,
    } as const;
    const type = EVENT_TYPES[purpose] ?? '';
    const data =
      purpose === 'checkout' ? { object: { id: orderId, payment: { sources: [] } } } : { payment };
    const event = {
      merchantId,
      id: eventId,
      purpose,
      type,
      orderId,
      subjectId: id,
      data,
      state: 'pending',
      round: 1,
      awaited: false,
      url: null,
      refusal: null,
      createdAt,
    } as const;
    const tell = (): EndpointCall<unknown> | undefined =>
      dialect.report?.(target, transaction, { type, at: createdAt, canReject: true }) ??
      dialect.notify?.(target, event);
    const call = {
      validation: () => dialect.validate?.(target, validation, { transaction, view: { payment } }),
      providers: () => dialect.askForProviders?.(target, transaction, [provider]),
      storeCredit: () => dialect.askForCredit?.(target, { id, upstreamId: null }, credit),
      dataValidation: () =>
        dialect.validateData?.(target, [
          { name: 'sample', value: orderId, valueDataType: 'string' },
        ]),
      appeasementValidation: () =>
        dialect.validateAppeasement?.(target, {
          appeasement: { id, orderId, appeasementRefunds: [] },
        }),
      result: tell,
      checkout: tell,
      appeasementSubmit: tell,
    }[purpose]();
    if (!call) throw new Error(`The dialect has no ${purpose} call.`);
    return call;
  };
}
