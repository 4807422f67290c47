import { Webhook } from 'standardwebhooks';
import { Refusal } from '../../core/refusal.ts';

/** With several secrets, a receiver that knows any one of them accepts it. */
export function signatureHeaders(
  secrets: readonly string[],
  id: string,
  now: Date,
  body: string,
): Record<string, string> {
  return {
    'webhook-id': id,
    'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(id, now, body)).join(' '),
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
