import { z } from 'zod';
import type { OperationType, Outcome } from '../../../core/operation.ts';
import { invalid } from '../../../core/refusal.ts';
import { DAY_MS } from '../../../core/time.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { checkSignature } from '../../http/standard-webhooks.ts';
import type { ProcessorFactory, ProcessorRequest } from '../processor.ts';
import { ENDPOINTS, ServiceReply, type ServiceRequest } from './protocol.ts';

const Config = z.object({
  id: z.string(),
  urlPrefix: z.string(),
  user: z.string(),
  password: z.string(),
  eventSecret: z.string(),
  timeoutMs: z.int().default(10_000),
});

function outcomeOf(reply: ServiceReply): Outcome {
  switch (reply.status) {
    case 'ACCEPT':
      return { state: 'approved', reference: reply.transactionId };
    case 'PENDING':
      return { state: 'requiresAction', actionUrl: reply.redirectUrl };
    default: {
      const code = reply.reasonCode ?? 'SU';
      // An error with no reason says that the service could not tell, not that nothing happened.
      const unavailable = reply.status === 'ERROR' && code === 'SU';
      return unavailable
        ? { state: 'unknown', cause: 'The service is unavailable (SU).' }
        : { state: 'declined', code };
    }
  }
}

export const externalPaymentService: ProcessorFactory = (settings, http) => {
  const { id, urlPrefix, user, password, eventSecret, timeoutMs } = Config.parse(settings);
  const headers = {
    authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
    'content-type': 'application/json',
  };

  const call =
    (type: OperationType) =>
    async (request: ProcessorRequest): Promise<Outcome> => {
      const message: ServiceRequest = {
        requestId: request.key,
        processorId: id,
        orderId: request.orderId,
        amount: request.amount.toMinor(),
        currency: request.amount.currency.code,
        currencyDigits: request.amount.currency.digits,
        token: request.token,
        authorizationRequestId: request.authorization.key,
        authorizationTransactionId: request.authorization.reference,
      };
      const url = `${urlPrefix}/${ENDPOINTS[type]}`;
      const body = JSON.stringify(message);
      const reply = await http.send({ method: 'POST', url, headers, body }, timeoutMs);
      const read = 'error' in reply ? reply : readJsonReply(reply, ServiceReply);
      if ('error' in read) return { state: 'unknown', cause: read.error };
      if (read.value.requestId !== request.key) {
        return { state: 'unknown', cause: 'The reply is to another request.' };
      }
      return outcomeOf(read.value);
    };

  return {
    keyLifetimeMs: DAY_MS,
    authorize: call('authorize'),
    capture: call('capture'),
    reverse: call('reverse'),
    refund: call('refund'),
    readEvent({ headers, body }) {
      checkSignature(eventSecret, headers, body);
      const read = readJsonReply({ status: 200, body: Buffer.from(body) }, ServiceReply);
      if ('error' in read) throw invalid('invalid_event', read.error);
      return { key: read.value.requestId, outcome: outcomeOf(read.value) };
    },
  };
};
