import { Webhook } from 'standardwebhooks';
import { Refusal } from '../../core/refusal.ts';

export function signatureHeaders(
  secret: string,
  id: string,
  now: Date,
  body: string,
): Record<string, string> {
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': new Webhook(secret).sign(id, now, body),
  };
}

export function checkSignature(
  secret: string,
  headers: Record<string, string>,
  body: string,
): void {
  try {
    new Webhook(secret).verify(body, headers);
  } catch (error) {
    const message = `The signature was refused: ${(error as Error).message}.`;
    throw new Refusal('unauthenticated', 'invalid_signature', message);
  }
}
