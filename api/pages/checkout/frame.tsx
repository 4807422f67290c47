/** What every view of a checkout has: the shop's name, who is signed in, and the order. */

import type { Child, FC, PropsWithChildren } from 'hono/jsx';
import type { Exit } from '../../../connectors/dialects/dialect.ts';
import type { Money } from '../../../core/money/money.ts';
import { shown } from '../../../core/money/price-format.ts';
import { lineValue, totalOf } from '../../../core/orders/order.ts';
import type { Basket } from '../../../services/checkout/load-basket.ts';
import { accountPath } from '../../http/links.ts';
import { Document, Form, Row } from '../parts.tsx';
import type { CheckoutContext } from './context.tsx';

export interface View {
  context: CheckoutContext;
  basket: Basket;
  exit: Exit | undefined;
}

export function price({ checkout }: Basket, amount: Money): string {
  return shown(amount, checkout.format);
}

export const Leave: FC<{ exit: Exit | undefined; style?: string }> = ({
  exit,
  style = 'button primary wide below',
}) => {
  if (!exit) return null;
  if (exit.method === 'GET')
    return (
      <a class={style} href={exit.url}>
        Back to the shop
      </a>
    );
  return (
    <form method="post" action={exit.url} data-submit={exit.automatic ? '' : undefined}>
      {exit.fields.map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
      <button type="submit" class={style}>
        Back to the shop
      </button>
    </form>
  );
};

const Who: FC<{ context: CheckoutContext }> = ({ context: { signOn, shopper, path } }) => {
  if (!signOn) return null;
  const [account, back] = [accountPath(signOn), new URLSearchParams({ returnTo: path })];
  if (!shopper) return <a href={`${account}?${back}`}>Sign in to use your credit and points</a>;
  return (
    <Form to={`${account}/sign-out?${back}`}>
      <a href={account}>{shopper.firstName ?? shopper.email ?? 'Your account'}</a> ·{' '}
      <button type="submit" class="quiet">
        Sign out
      </button>
    </Form>
  );
};

const Summary: FC<PropsWithChildren<{ basket: Basket }>> = ({ basket, children }) => {
  const { order } = basket;
  const { secondary } = order;
  const extras = [
    { label: 'Discount', amount: order.discount.negated() },
    ...[order, ...(secondary ? [secondary] : [])].flatMap(({ shipping, tax }) => [
      { label: 'Shipping', amount: shipping },
      { label: 'Tax', amount: tax },
    ]),
  ].filter(({ amount }) => !amount.isZero());
  const inMoney = secondary?.shipping.plus(secondary.tax);
  return (
    <section class="card" aria-labelledby="summary">
      <h2 id="summary">Your order</h2>
      <dl>
        {order.lines.map((line) => (
          <Row label={line.quantity > 1 ? `${line.quantity} × ${line.name}` : line.name}>
            {price(basket, lineValue(line))}
          </Row>
        ))}
      </dl>
      <dl>
        {extras.map(({ label, amount }) => (
          <Row label={label}>{price(basket, amount)}</Row>
        ))}
        <Row label="Total" strong>
          {price(basket, totalOf(order))}
          {inMoney?.isPositive() && <div>+ {price(basket, inMoney)}</div>}
        </Row>
      </dl>
      {children}
    </section>
  );
};

export const Frame: FC<PropsWithChildren<View & { title: string; totals?: Child }>> = ({
  context,
  basket,
  title,
  totals,
  children,
}) => (
  <Document title={`${title} · ${context.site.name}`}>
    <header class="masthead">
      <strong>{context.site.name}</strong>
      <Who context={context} />
    </header>
    <main class="columns">
      <Summary basket={basket}>{totals}</Summary>
      <div class="stack">{children}</div>
    </main>
  </Document>
);
