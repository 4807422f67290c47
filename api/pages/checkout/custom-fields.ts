import type { Checkout } from '../../../core/checkout/session.ts';
import { conflict, invalid } from '../../../core/refusal.ts';
import { MINUTE_MS } from '../../../core/time.ts';
import { countGuess } from '../../../services/access/throttle-guesses.ts';
import { validateData } from '../../../services/validations/validate-data.ts';
import type { PageContext } from '../page.tsx';

const MAX_LENGTH = 255;

/** Apart from the form's own names. */
export function inputOf(name: string): string {
  return `field.${name}`;
}

/** What the shopper typed, once the merchant has accepted it. */
export async function acceptedAnswers(
  pageContext: PageContext,
  checkout: Checkout,
): Promise<Record<string, string>> {
  const answers = checkout.customFields.flatMap(({ name, label, required }) => {
    const value = pageContext.form[inputOf(name)]?.trim() ?? '';
    if (required && !value) throw invalid('invalid_request', `Please fill in “${label}”.`);
    if (value.length > MAX_LENGTH)
      throw invalid('invalid_request', `“${label}” can have ${MAX_LENGTH} characters.`);
    return value ? { name, value, valueDataType: 'string' } : [];
  });
  if (answers.length === 0 || checkout.state !== 'open') return {};
  // Such a field is often a membership number, which the page must not help anyone to guess.
  await countGuess(
    pageContext.database,
    { key: `fields ${checkout.id}`, limit: 15, windowMs: 5 * MINUTE_MS },
    pageContext.clock(),
  );
  const verdict = await validateData(pageContext, checkout, answers);
  if (verdict?.error)
    throw conflict('data_not_checked', 'Your details could not be checked. Please try again.');
  if (verdict && !verdict.valid)
    throw conflict(
      'data_invalid',
      `Your details were not accepted${verdict.responseCode ? ` (${verdict.responseCode})` : ''}.`,
    );
  return Object.fromEntries(answers.map(({ name, value }) => [name, value]));
}
