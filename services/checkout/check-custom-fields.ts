import type { Checkout } from '../../core/checkout/session.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { MINUTE_MS } from '../../core/time.ts';
import { throttled } from '../access/throttle-guesses.ts';
import type { Context } from '../context.ts';
import { validateData } from '../validations/validate-data.ts';

const MAX_LENGTH = 255;

/** Returns what the shopper typed, once the merchant has accepted it. */
export async function checkCustomFields(
  context: Context,
  checkout: Checkout,
  typedInto: (name: string) => string | undefined,
): Promise<Record<string, string>> {
  const answers = checkout.customFields.flatMap(({ name, label, required }) => {
    const value = typedInto(name)?.trim() ?? '';
    if (required && !value) throw invalid('invalid_request', `Please fill in “${label}”.`);
    if (value.length > MAX_LENGTH)
      throw invalid('invalid_request', `“${label}” can have ${MAX_LENGTH} characters.`);
    return value ? { name, value, valueDataType: 'string' } : [];
  });
  if (answers.length === 0 || checkout.state !== 'open') return {};
  // Such a field is often a membership number, which the page must not help anyone to guess.
  const verdict = await throttled(
    context,
    [{ key: `fields ${checkout.id}`, limit: 15, windowMs: 5 * MINUTE_MS }],
    () => validateData(context, checkout, answers),
    (it) => it?.valid === false && !it.error,
  );
  if (verdict?.error)
    throw conflict('data_not_checked', 'Your details could not be checked. Please try again.');
  if (verdict && !verdict.valid)
    throw conflict(
      'data_invalid',
      `Your details were not accepted${verdict.responseCode ? ` (${verdict.responseCode})` : ''}.`,
    );
  return Object.fromEntries(answers.map(({ name, value }) => [name, value]));
}
