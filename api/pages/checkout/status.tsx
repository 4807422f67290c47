/** The views in which there is nothing to choose. */
import type { FC } from 'hono/jsx';
import { Form, Row } from '../parts.tsx';
import { TENDER_NAMES } from '../words.ts';
import { Frame, Leave, price, type View } from './frame.tsx';

export const Waiting: FC<View> = (view) => {
  const { payment } = view.basket;
  const byShop = payment?.state === 'validating';
  const title = byShop ? 'The shop is confirming your order' : 'One moment';
  return (
    <Frame {...view} title={title}>
      <section class="card" data-waiting={byShop ? 'shop' : 'moment'}>
        <div class="spinner" />
        <h1>{title}</h1>
        <p role="status">
          {byShop
            ? 'This can take a while. You can close this page, and come back to it later.'
            : 'This page will go on by itself.'}
        </p>
        <a href={view.context.path}>Check again</a>
      </section>
    </Frame>
  );
};

export const AtTheBank: FC<View & { url: string }> = ({ url, ...view }) => (
  <Frame {...view} title="Confirm your payment">
    <section class="card" data-waiting="bank">
      <h1>Confirm your payment</h1>
      <p>
        Your payment provider has yet to confirm it. If you have just done that, this page will go
        on by itself.
      </p>
      <a class="button primary wide" href={url}>
        Continue to the payment page
      </a>
      <Form values={{ do: 'cancel' }}>
        <button type="submit" class="quiet wide">
          Pay in another way
        </button>
      </Form>
    </section>
  </Frame>
);

export const Paid: FC<View> = (view) => {
  const { basket, exit } = view;
  const tenders = basket.payment?.tenders.filter(({ amount }) => amount.isPositive()) ?? [];
  return (
    <Frame {...view} title="Thank you">
      <section class="card">
        <h1 class="good">Thank you. Your order is {basket.payment ? 'paid' : 'placed'}.</h1>
        <p class="muted">Order {basket.order.id}</p>
        {tenders.length > 0 && (
          <dl>
            {tenders.map(({ type, amount }) => (
              <Row label={TENDER_NAMES[type]}>{price(basket, amount)}</Row>
            ))}
          </dl>
        )}
        <Leave exit={exit} />
      </section>
    </Frame>
  );
};

export const Over: FC<View & { title: string; why: string }> = ({ title, why, ...view }) => (
  <Frame {...view} title={title}>
    <section class="card">
      <h1>{title}</h1>
      <p>{why}</p>
      <Leave exit={view.exit} />
    </section>
  </Frame>
);
