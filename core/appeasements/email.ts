/** The email that tells a customer of an appeasement. Whatever people typed stays text in it. */
import { invalid } from '../refusal.ts';
import type { Line, RefundType } from './appeasement.ts';

export interface EmailTemplate {
  enabled: boolean;
  /** Null uses the operator's address. */
  from: string | null;
  subject: string;
  text: string;
  html: string | null;
}

export const DEFAULT_EMAIL: EmailTemplate = {
  enabled: true,
  from: null,
  subject: '{{site.name}}: we are making it up to you',
  text: `Hello {{customer.firstName}},

We are sorry that things did not go as they should have. You are getting:

{{refunds}}

{{notes}}

Order: {{order.id}}
Reference: {{id}} ({{type}}), issued on {{submittedDate}}

{{site.name}}`,
  html: null,
};

const PLACEHOLDERS = [
  'id',
  'type',
  'reason',
  'notes',
  'amount',
  'refunds',
  'submittedDate',
  'agent',
  'order.id',
  'order.total',
  'order.state',
  'order.date',
  'customer.id',
  'customer.firstName',
  'customer.lastName',
  'customer.email',
  'site.id',
  'site.name',
  'site.url',
] as const;

export type EmailData = {
  to: string;
  /** By placeholder. A custom property is `property.<name>`. */
  values: Record<(typeof PLACEHOLDERS)[number], string | null | undefined> &
    Record<string, string | null | undefined>;
};

export interface Email {
  to: string;
  from: string | null;
  subject: string;
  text: string;
  html: string | undefined;
}

const PLACEHOLDER = /\{\{ *([\w.]+) *\}\}/g;

export function checkTemplate(template: EmailTemplate): void {
  const known: readonly string[] = PLACEHOLDERS;
  for (const field of ['subject', 'text', 'html'] as const) {
    for (const [, name = ''] of template[field]?.matchAll(PLACEHOLDER) ?? []) {
      if (known.includes(name) || name.startsWith('property.')) continue;
      throw invalid('unknown_placeholder', `{{${name}}} is not one of ${known.join(', ')}.`, field);
    }
  }
}

/** One pass, so that a value which looks like a placeholder is not filled in turn. */
export function renderEmail(template: EmailTemplate, { to, values }: EmailData): Email {
  const fill = (text: string, quote: (value: string) => string = String): string =>
    text.replace(PLACEHOLDER, (_, name: string) => quote(values[name] ?? ''));
  const asHtml = (value: string): string =>
    value
      .replace(/[&<>"'`=]/g, (character) => `&#${character.charCodeAt(0)};`)
      .replace(/\r?\n/g, '<br>');
  return {
    to,
    from: template.from,
    subject: fill(template.subject)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .slice(0, 200),
    text: fill(template.text),
    html: template.html === null ? undefined : fill(template.html, asHtml),
  };
}

const DESTINATIONS: Partial<Record<RefundType, string>> = {
  creditCard: 'back to your card',
  tokenizedCreditCard: 'back to your card',
  onlinePaymentGroup: 'back to your online payment account',
  physicalGiftCard: 'back to your gift card',
  storeCredit: 'as store credit',
  customCurrencyPaymentGroup: 'in points',
};

export function describeRefunds(lines: readonly Line[]): string {
  return lines
    .map(({ id, refundType, amount, details, part }) => {
      const what = refundType === 'coupon' ? 'A coupon' : `${amount} ${amount.currency.code}`;
      const how = DESTINATIONS[refundType] ?? details.description ?? details.mode;
      return `- ${what}${how ? ` ${how}` : ''} (${details.transactionNumber ?? part?.reference ?? id})`;
    })
    .join('\n');
}
