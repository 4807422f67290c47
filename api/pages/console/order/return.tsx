import type { Child } from 'hono/jsx';
import { z } from 'zod';
import { shown } from '../../../../core/money/price-format.ts';
import { returnableQuantity } from '../../../../core/returns/shares.ts';
import { DEFAULT_LANGUAGE, translated } from '../../../../core/translations.ts';
import { reasonsOf } from '../../../../db/appeasements/catalog.ts';
import { getOrder } from '../../../../db/orders/orders.ts';
import { returnsOfOrder } from '../../../../db/returns/returns.ts';
import { parseWith } from '../../../../services/parse-input.ts';
import { draftReturn } from '../../../../services/returns/create-return.ts';
import { Field, Row } from '../../parts.tsx';
import { act, type ConsoleContext } from '../context.ts';
import { Action } from '../layout.tsx';
import { Card, orderPath, Select } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

const Quantity = z.string().regex(/^\d{1,7}$/, 'must be a whole number');

function itemsIn({
  form,
}: ConsoleContext): { lineId: string; quantity: string; reason: string | undefined }[] {
  return Object.entries(form).flatMap(([name, quantity]) => {
    const lineId = name.match(/^quantity\.(.*)/s)?.[1];
    return lineId ? { lineId, quantity: quantity.trim() || '0', reason: form.reason } : [];
  });
}

function requestIn(context: ConsoleContext): object {
  const returnItems = itemsIn(context).map(({ lineId, quantity, reason }) => ({
    commerceItemId: lineId,
    quantityToReturn: quantity,
    returnReason: reason,
  }));
  return { orderId: context.params.id, returnItems };
}

/** The second step has the quantities as they were calculated, whatever is typed into the first meanwhile. */
async function calculation(context: ConsoleContext): Promise<Child> {
  const items = itemsIn(context).map(({ lineId, quantity, reason }) => ({
    lineId,
    quantity: Number(parseWith(Quantity, quantity, ['quantity'])),
    reason: reason || null,
  }));
  const request = { orderId: context.params.id ?? '', items, details: {} };
  const { repayments } = await context.database.snapshot((db) =>
    draftReturn(db, context, request, { now: context.clock(), orAll: false }),
  );
  const values = Object.fromEntries(
    Object.entries(context.form).filter(
      ([name]) => name === 'reason' || name.startsWith('quantity.'),
    ),
  );
  return (
    <Card title="The customer gets back">
      {repayments.map(({ refund, adjustment, offDue, overLimit }) => (
        <dl>
          <Row label="Items, with their share of shipping and tax">
            {shown(refund.plus(adjustment).plus(offDue).plus(overLimit))}
          </Row>
          <Row label="Given back earlier">{shown(adjustment.plus(overLimit).negated())}</Row>
          {offDue.isPositive() && (
            <Row label="Not yet paid, and no longer due">{shown(offDue.negated())}</Row>
          )}
          <Row label="Refund" strong>
            {shown(refund)}
          </Row>
        </dl>
      ))}
      <Action do="create" values={values} class="below">
        <button type="submit" class="primary">
          Create the return
        </button>
      </Action>
    </Card>
  );
}

export const returnScreen: Screen = {
  path: '/orders/{id}/return',
  role: 'agent',
  title: ({ params }) => `Return on order ${params.id}`,
  async show({ database, merchantId, params: { id = '' }, form }, calculated) {
    const order = await getOrder(database, { merchantId, id });
    const returns = await returnsOfOrder(database, order);
    const reasons = (await reasonsOf(database, merchantId, 'returnReasons')).filter(
      ({ active }) => active,
    );
    const lines = order.lines
      .map((line) => ({ ...line, most: returnableQuantity(line, returns) }))
      .filter(({ most }) => most > 0);
    return (
      <div class="halves">
        <Card title="What is coming back" aside={<a href={orderPath(id)}>Back to the order</a>}>
          {lines.length === 0 ? (
            <p class="empty">Everything has been returned.</p>
          ) : (
            <Action do="calculate">
              {lines.map((line) => (
                <Field
                  label={`${line.name}, up to ${line.most}`}
                  name={`quantity.${line.id}`}
                  inputmode="numeric"
                  placeholder="0"
                  value={form[`quantity.${line.id}`]}
                />
              ))}
              {reasons.length > 0 && (
                <Select
                  label="Reason"
                  name="reason"
                  value={form.reason}
                  options={reasons.map((it) => [
                    it.id,
                    translated(it.translations, DEFAULT_LANGUAGE).readableDescription ?? it.id,
                  ])}
                />
              )}
              <button type="submit" class={calculated ? undefined : 'primary'}>
                Calculate the refund
              </button>
            </Action>
          )}
        </Card>
        {calculated}
      </div>
    );
  },
  actions: {
    calculate: async (context) => ({ shown: await calculation(context) }),
    async create(context) {
      await act(context, 'agentCreateReturn', { body: requestIn(context) });
      return {
        done: 'The return was created. Refund it once it has arrived.',
        goTo: orderPath(context.params.id ?? ''),
      };
    },
  },
};
