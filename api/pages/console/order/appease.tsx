import type { Child } from 'hono/jsx';
import type { LosslessNumber } from 'lossless-json';
import { hasRole } from '../../../../core/access/access.ts';
import type { AppeasementState, RefundType } from '../../../../core/appeasements/appeasement.ts';
import type { Policy } from '../../../../core/concessions/policies.ts';
import { shown } from '../../../../core/money/price-format.ts';
import { invalid, Refusal } from '../../../../core/refusal.ts';
import { DEFAULT_LANGUAGE, translated } from '../../../../core/translations.ts';
import { loadAllowances } from '../../../../services/appeasements/load-allowances.ts';
import { Field } from '../../parts.tsx';
import { reasonName, shownAll, TENDER_NAMES } from '../../words.ts';
import { act, type ConsoleContext } from '../context.ts';
import { Action } from '../layout.tsx';
import { Select } from '../parts.tsx';
import type { OrderFile } from './file.ts';

interface Option {
  paymentGroupId: string | null;
  refundTypes: RefundType[];
  maximumRefundAmount: LosslessNumber;
  currencyCode: string;
}

const POLICY_WORDS: Record<Policy['kind'], (left: string) => string> = {
  perAppeasement: (left) => `At most ${left} in one appeasement.`,
  perAgentPerDay: (left) => `You have ${left} left to give today.`,
  perCustomer: (left) => `This customer can get ${left} more.`,
  percentOfOrder: (left) => `This order can get ${left} more.`,
  percentOfShipping: (left) => `${left} more can be given for shipping.`,
  approvalAbove: (left) => `More than ${left} needs a second person’s approval.`,
};

const DESTINATIONS: Partial<Record<RefundType, string>> = {
  storeCredit: 'Store credit',
  customCurrencyPaymentGroup: 'Points',
  externalRefund: 'Outside system',
};

async function policyLines(
  { database, username: agentId }: ConsoleContext,
  file: OrderFile,
): Promise<string[]> {
  const typeIds = file.vocabulary.types.filter(({ active }) => active).map(({ id }) => id);
  const { byType, allowances } = await database.transaction((tx) =>
    loadAllowances(tx, agentId, file, typeIds),
  );
  const lines = allowances.map(
    ({ typeId, cap, left }) =>
      `${byType ? `${typeId}: ` : ''}${POLICY_WORDS[cap.policy.kind](shown(left))}`,
  );
  return [...new Set(lines)];
}

export async function appeaseForm(context: ConsoleContext, file: OrderFile): Promise<Child> {
  const { order, limit, vocabulary } = file;
  const { form } = context;
  const offer = await act<{ appeasementRefunds: Option[] }>(
    { ...context, form: {} },
    'initiateAppeasement',
    { body: { orderId: order.id } },
  ).catch((error: unknown) => (error instanceof Refusal ? error : Promise.reject(error)));
  if (offer instanceof Refusal) return <p class="empty">{offer.message}</p>;
  const options = offer.appeasementRefunds.flatMap((option) => {
    const tender = limit.tenders.find(({ id }) => id === option.paymentGroupId);
    return tender && /[1-9]/.test(`${option.maximumRefundAmount}`) ? { ...option, tender } : [];
  });
  if (options.length === 0) return <p class="empty">Nothing is left to give back.</p>;
  const [types, reasons] = [
    vocabulary.types.filter(({ active }) => active),
    vocabulary.reasons.filter(({ active }) => active),
  ];
  const maySubmit = hasRole(context.role, 'supervisor');
  return (
    <Action>
      {file.balance.toRepay.length > 0 && (
        <p class="notice">
          This order owes the customer {shownAll(file.balance.toRepay)}. An appeasement comes on top
          of that, and does not pay it.
        </p>
      )}
      {options.map(({ tender, refundTypes, maximumRefundAmount, currencyCode }) => (
        <div class="pair">
          <Field
            label={`${TENDER_NAMES[tender.type]}, up to ${maximumRefundAmount} ${currencyCode}`}
            name={`amount.${tender.id}`}
            inputmode="decimal"
            value={form[`amount.${tender.id}`]}
            autocomplete="off"
          />
          <Select
            label="Pay to"
            name={`type.${tender.id}`}
            value={form[`type.${tender.id}`]}
            options={refundTypes.map((type) => [
              type,
              DESTINATIONS[type] ?? TENDER_NAMES[tender.type],
            ])}
          />
          <input type="hidden" name={`currency.${tender.id}`} value={currencyCode} />
        </div>
      ))}
      {types.length === 1 && <input type="hidden" name="type" value={types[0]?.id} />}
      {types.length > 1 && (
        <Select
          label="Type"
          name="type"
          value={form.type ?? 'order'}
          options={types.map(({ id, translations }) => [
            id,
            translated(translations, DEFAULT_LANGUAGE).displayName ?? id,
          ])}
        />
      )}
      <Select
        label="Reason"
        name="reason"
        value={form.reason ?? 'goodwillGesture'}
        options={reasons.map(({ id }) => [id, reasonName(vocabulary, id) ?? id])}
      />
      <Field label="Message to the customer" name="notes" value={form.notes} autocomplete="off" />
      <Field
        label="Private note, for staff only"
        name="comment"
        value={form.comment}
        autocomplete="off"
      />
      <ul class="policy">
        {(await policyLines(context, file)).map((line) => (
          <li>{line}</li>
        ))}
      </ul>
      <div class="buttons">
        {maySubmit && (
          <button type="submit" name="do" value="submit" class="primary">
            Submit appeasement
          </button>
        )}
        <button type="submit" name="do" value="draft" class={maySubmit ? undefined : 'primary'}>
          Save as draft
        </button>
      </div>
    </Action>
  );
}

export function appeasementIn({ form, params }: ConsoleContext): object {
  const appeasementRefunds = Object.entries(form).flatMap(([name, amount]) => {
    const id = name.match(/^amount\.(.*)/s)?.[1];
    return id && amount.trim()
      ? {
          paymentGroupId: id,
          amount: amount.trim(),
          refundType: form[`type.${id}`],
          currencyCode: form[`currency.${id}`],
        }
      : [];
  });
  if (appeasementRefunds.length === 0) throw invalid('invalid_request', 'Enter an amount.');
  return {
    orderId: params.id,
    appeasementRefunds,
    type: form.type,
    reason: form.reason,
    notes: form.notes || null,
    comments: form.comment?.trim() ? [{ comment: form.comment }] : [],
  };
}

export function saidOf({ state }: { state: AppeasementState }): string {
  if (state === 'PENDING_APPROVAL') return 'The appeasement waits for a second person’s approval.';
  return state === 'COMPLETE'
    ? 'The appeasement has been paid.'
    : 'The appeasement is submitted, and not yet paid in full.';
}
