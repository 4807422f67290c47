import type { Traits } from '../../core/processors/card-steps.ts';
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
  const kind = kindOf(config.kind);
  const settings = kind.settings.parse(config.settings);
  const secrets = kind.secrets.parse(config.secrets);
  return {
    ...kind.connect({ id: config.id, settings, secrets }, http),
    traits: kind.traitsOf(settings),
  };
}

/** How a processor behaves, which needs no call to it. */
export function traitsOf(config: { kind: string; settings: unknown }): Traits {
  const kind = kindOf(config.kind);
  return kind.traitsOf(kind.settings.parse(config.settings));
}
