import { shown } from '../../../../core/money/price-format.ts';
import {
  discountOf,
  isUnplaced,
  lineValue,
  taxOf,
  totalOf,
} from '../../../../core/orders/order.ts';
import { returnableQuantity } from '../../../../core/returns/shares.ts';
import { Row } from '../../parts.tsx';
import { act } from '../context.ts';
import { Card, CustomerLink, orderPath, State, When, Workflow } from '../parts.tsx';
import type { Screen } from '../screen.tsx';
import { whoOrdered } from '../search.tsx';
import { appeaseForm, appeasementIn, saidOf } from './appease.tsx';
import { loadFile } from './file.ts';
import { MoneyOf } from './money.tsx';
import { OpenWork, openWorkActions } from './open-work.tsx';
import { RefundForm, refundFromForm } from './refund.tsx';
import { Timeline } from './timeline.tsx';

export const orderScreen: Screen = {
  path: '/orders/{id}',
  role: 'agent',
  title: ({ params }) => `Order ${params.id}`,
  async show(context) {
    const file = await context.database.snapshot((db) =>
      loadFile(db, { merchantId: context.merchantId, id: context.params.id ?? '' }),
    );
    const { order, returns } = file;
    const { name, email } = whoOrdered(file);
    const isReturnable =
      !isUnplaced(order) && order.lines.some((line) => returnableQuantity(line, returns) > 0);
    const charges = Object.entries({
      Discount: discountOf(order).negated(),
      Shipping: order.shipping,
      [order.pricesIncludeTax ? 'Tax, included in the prices' : 'Tax']: taxOf(order),
    });
    const inMoney = Object.entries(
      order.secondary ? { Shipping: order.secondary.shipping, Tax: order.secondary.tax } : {},
    );
    return (
      <>
        <p class="byline">
          <State of={order.state} />{' '}
          <CustomerLink id={order.customerId}>
            <b>{name}</b>
          </CustomerLink>{' '}
          <span>{email}</span> <When at={order.submittedAt ?? order.createdAt} />
        </p>
        <div class="halves">
          <div class="stack">
            <Card title="Money">
              <MoneyOf file={file} />
            </Card>
            <OpenWork file={file} />
            <Card title="Timeline" aside={<Workflow orderId={order.id} />}>
              <Timeline file={file} />
            </Card>
          </div>
          <div class="stack">
            <Card title="Appease">{await appeaseForm(context, file)}</Card>
            {context.role === 'admin' && file.balance.kept.isPositive() && (
              <Card title="Refund">
                <RefundForm file={file} />
              </Card>
            )}
            <Card
              title="Items"
              aside={isReturnable && <a href={`${orderPath(order.id)}/return`}>Make a return</a>}
            >
              <dl>
                {order.lines.map((line) => (
                  <Row label={`${line.quantity} × ${line.name}`}>{shown(lineValue(line))}</Row>
                ))}
              </dl>
              <dl>
                {[...charges, ...inMoney]
                  .filter(([, amount]) => !amount.isZero())
                  .map(([label, amount]) => (
                    <Row label={label}>{shown(amount)}</Row>
                  ))}
                <Row label="Total" strong>
                  {shown(totalOf(order))}
                </Row>
              </dl>
            </Card>
          </div>
        </div>
      </>
    );
  },
  actions: {
    ...openWorkActions,
    refund: refundFromForm,
    submit: async (context) =>
      saidOf(await act(context, 'submitAppeasement', { body: appeasementIn(context) })),
    async draft(context) {
      await act(context, 'agentCreateAppeasement', { body: appeasementIn(context) });
      return 'The draft was saved. A supervisor can submit it.';
    },
  },
};
