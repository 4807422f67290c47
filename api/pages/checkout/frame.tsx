/** What every view of a checkout has: the shop's name, who is signed in, and the order. */

import type { Child, FC, PropsWithChildren } from 'hono/jsx';
import type { Exit } from '../../../connectors/dialects/dialect.ts';
import type { Money } from '../../../core/money/money.ts';
import { shown } from '../../../core/money/price-format.ts';
import {
  discountOf,
  lineValue,
  type OrderLine,
  taxOf,
  totalOf,
} from '../../../core/orders/order.ts';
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

/** A line's own discount and tax are notes only: the rows below the lines count them. */
const Item: FC<{ basket: Basket; line: OrderLine }> = ({ basket, line }) => {
  const { quantity, name, discount, tax } = line;
  const notes = [
    discount.isPositive() && `${price(basket, discount)} off`,
    tax.isPositive() &&
      `${basket.order.pricesIncludeTax ? 'includes' : 'plus'} ${price(basket, tax)} tax`,
  ].filter(Boolean);
  return (
    <>
      {quantity > 1 ? `${quantity} × ${name}` : name}
      {notes.length > 0 && <small>{notes.join(' · ')}</small>}
    </>
  );
};

const Summary: FC<PropsWithChildren<{ basket: Basket }>> = ({ basket, children }) => {
  const { order } = basket;
  const { secondary } = order;
  const [tax, included] = [taxOf(order), order.pricesIncludeTax];
  const extras = [
    { label: 'Discount', amount: discountOf(order).negated() },
    { label: 'Shipping', amount: order.shipping },
    ...(included ? [] : [{ label: 'Tax', amount: tax }]),
    ...(secondary
      ? [
          { label: 'Shipping', amount: secondary.shipping },
          { label: 'Tax', amount: secondary.tax },
        ]
      : []),
  ].filter(({ amount }) => !amount.isZero());
  const inMoney = secondary?.shipping.plus(secondary.tax);
  return (
    <section class="card" aria-labelledby="summary">
      <h2 id="summary">Your order</h2>
      <dl>
        {order.lines.map((line) => (
          <Row label={<Item basket={basket} line={line} />}>{price(basket, lineValue(line))}</Row>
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
        {included && tax.isPositive() && <Row label="Of which tax">{price(basket, tax)}</Row>}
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
