import { required } from '../../core/refusal.ts';
import type { GuardedClient } from '../http/guarded-client.ts';
import { externalPaymentService } from './external-payment-service/index.ts';
import type { Processor, ProcessorFactory } from './processor.ts';

const PROCESSORS: Record<string, ProcessorFactory> = { externalPaymentService };

export function connectProcessor(
  { kind, config }: { kind: string; config: unknown },
  http: GuardedClient,
): Processor {
  return required(PROCESSORS[kind], `processor of kind "${kind}"`)(config, http);
}
