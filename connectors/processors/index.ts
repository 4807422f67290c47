import { required } from '../../core/refusal.ts';
import type { GuardedClient } from '../http/guarded-client.ts';
import { externalPaymentService } from './external-payment-service/index.ts';
import type { Processor, ProcessorKind } from './processor.ts';
import { stripe } from './stripe/index.ts';

export const PROCESSOR_KINDS: Record<string, ProcessorKind> = { externalPaymentService, stripe };

export function kindOf(name: string): ProcessorKind {
  return required(PROCESSOR_KINDS[name], `processor of kind "${name}"`);
}

export function connectProcessor(
  config: { id: string; kind: string; settings: unknown; secrets: unknown },
  http: GuardedClient,
): Processor {
  const { settings, secrets, connect } = kindOf(config.kind);
  return connect(
    {
      id: config.id,
      settings: settings.parse(config.settings),
      secrets: secrets.parse(config.secrets),
    },
    http,
  );
}
