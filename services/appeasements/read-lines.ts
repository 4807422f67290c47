import { type Appeasement, type Line, REFUND_TYPES } from '../../core/appeasements/appeasement.ts';
import { itemTypeOf } from '../../core/appeasements/properties.ts';
import type { Currency } from '../../core/money/currency.ts';
import { Exact, Money } from '../../core/money/money.ts';
import { invalid } from '../../core/refusal.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { given, type LineInput, type Reader, readCustom } from './input.ts';

/** The list replaces the stored one: a line whose id is not stored is new, and one left out is dropped. */
export async function readLines(
  reader: Reader,
  stored: Appeasement,
  inputs: LineInput[] | undefined,
): Promise<Line[]> {
  const { tx, paying, seed } = reader;
  if (!inputs && stored.lines.length > 0) return stored.lines;
  if (!inputs) throw invalid('invalid_request', 'lines is required.', 'lines');
  const lines: Line[] = [];
  const unclaimed = new Set<Line | undefined>(
    stored.lines.filter(({ id }) => !inputs.some((input) => input.id === id)),
  );
  for (const [index, input] of inputs.entries()) {
    const at = `lines[${index}]`;
    const before = stored.lines.find(({ id }) => id === input.id) ?? twinOf(input, unclaimed);
    unclaimed.delete(before);
    const tenderId = given(input.tenderId, before?.tenderId ?? null);
    const currency = input.currency
      ? await getCurrency(tx, stored.merchantId, input.currency, `${at}.currency`)
      : (paying?.limit.tenders.find(({ id }) => id === tenderId)?.amount.currency ??
        before?.amount.currency ??
        paying?.order.currency);
    const line = readLine(input, before, tenderId, currency, at);
    const properties = readCustom(
      reader,
      itemTypeOf(line.refundType),
      input,
      before?.properties,
      `${at}.`,
    );
    lines.push({ ...line, id: before?.id ?? input.id ?? `apr${seed}${index}`, properties });
  }
  return lines;
}

/** The same money sent again without its id is the same line. As a new one it would be paid again. */
function twinOf(
  { id, refundType, tenderId = null, amount = '' }: LineInput,
  lines: Set<Line | undefined>,
): Line | undefined {
  if (id || !/^\d+(\.\d+)?$/.test(amount)) return undefined;
  const twins = [...lines].filter(
    (line) =>
      line &&
      line.refundType === refundType &&
      line.tenderId === tenderId &&
      new Exact(amount).eq(`${line.amount}`),
  );
  return twins.find((line) => line?.state !== 'CANCELED') ?? twins[0];
}

/** Stands for the currency of a coupon that has neither a value nor an order. */
const NO_CURRENCY: Currency = { code: 'XXX', digits: 0 };

function readLine(
  input: LineInput,
  before: Line | undefined,
  tenderId: string | null,
  currency: Currency | undefined,
  at: string,
): Omit<Line, 'id' | 'properties'> {
  const missing = (name: string): Error =>
    invalid('invalid_request', `${at}.${name} is required.`, `${at}.${name}`);
  const refundType = REFUND_TYPES.find((type) => type === (input.refundType ?? before?.refundType));
  if (!refundType) {
    const message = `${at}.refundType must be one of ${REFUND_TYPES.join(', ')}.`;
    throw invalid('invalid_refund_type', message, `${at}.refundType`);
  }
  const amount =
    input.amount ?? before?.amount.toString() ?? (refundType === 'coupon' ? '0' : undefined);
  if (amount === undefined) throw missing('amount');
  if ((currency?.code ?? NO_CURRENCY.code) === NO_CURRENCY.code && amount !== '0')
    throw missing('currency');
  return {
    refundType,
    tenderId,
    amount: Money.parse(amount, currency ?? NO_CURRENCY, `${at}.amount`),
    state: before?.state ?? 'INCOMPLETE',
    part: before?.part ?? null,
    settledOutside: before?.settledOutside ?? false,
    handedOver: before?.handedOver ?? false,
    outsideOrder: before?.outsideOrder ?? 'none',
    details: {
      description: given(input.details.description, before?.details.description),
      mode: given(input.details.mode, before?.details.mode),
      transactionNumber: given(input.details.transactionNumber, before?.details.transactionNumber),
    },
  };
}
