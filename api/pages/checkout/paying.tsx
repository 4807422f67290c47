/** The view in which the shopper puts a payment together. */

import type { FC, PropsWithChildren } from 'hono/jsx';
import type { Credit } from '../../../core/checkout/session.ts';
import {
  type AccountFund,
  type Basket,
  type Fund,
  fingerprintOf,
} from '../../../services/checkout/load-basket.ts';
import { Field, Form, Problem, Row } from '../parts.tsx';
import { nameOfAccount, nameOfSource } from '../words.ts';
import { inputOf } from './custom-fields.ts';
import { Frame, Leave, price, type View } from './frame.tsx';

function nameOfCredit({ name, lastFour }: Credit): string {
  return lastFour ? `${name} ending ${lastFour}` : `${name}`;
}

function nameOf(fund: Fund): string {
  return 'credit' in fund ? nameOfCredit(fund.credit) : nameOfAccount(fund.account);
}

interface LineProps {
  name: string;
  note: string;
  verb: 'Apply' | 'Remove';
  values: { do: string; id: string | number };
}

const Line: FC<PropsWithChildren<LineProps>> = ({ name, note, verb, values, children }) => (
  <Form values={values} class="line">
    <div>
      {name}
      <small class={verb === 'Remove' ? 'good' : undefined}>{note}</small>
    </div>
    {children}
    <button
      type="submit"
      class={verb === 'Remove' ? 'quiet' : undefined}
      aria-label={`${verb} ${name}`}
    >
      {verb}
    </button>
  </Form>
);

const Offer: FC<{ basket: Basket; offer: AccountFund }> = ({
  basket,
  offer: { account, available },
}) => (
  <Line
    name={nameOfAccount(account)}
    note={`${price(basket, available)} available`}
    verb="Apply"
    values={{ do: 'apply', id: account.id }}
  >
    {account.type === 'points' && (
      <Field label="How many" name="amount" inputmode="decimal" placeholder="All" />
    )}
  </Line>
);

const Balances: FC<{ basket: Basket }> = ({ basket }) => {
  const { checkout, quote, accounts, creditsBeingRemoved } = basket;
  const offered = basket.credits.filter(({ state }) => state === 'offered');
  return (
    <section class="card">
      <h2>Gift cards, credit and points</h2>
      {quote.shares.map(({ fund, amount }) => (
        <Line
          name={nameOf(fund)}
          note={amount.isZero() ? 'Not needed' : `${price(basket, amount)} applied`}
          verb="Remove"
          values={
            'credit' in fund
              ? { do: 'removeCredit', id: checkout.credits.indexOf(fund.credit) }
              : { do: 'remove', id: fund.account.id }
          }
        />
      ))}
      {offered.map((credit) => (
        <Line
          name={nameOfCredit(credit)}
          note={
            creditsBeingRemoved.includes(credit.upstreamId)
              ? 'Being released'
              : `${price(basket, credit.offered)} available`
          }
          verb="Apply"
          values={{ do: 'applyCredit', id: checkout.credits.indexOf(credit) }}
        />
      ))}
      {accounts.map((offer) => (
        <Offer basket={basket} offer={offer} />
      ))}
      <Form values={{ do: 'giftCard' }} class="line">
        <Field label="Gift card code" name="code" autocomplete="off" required />
        <button type="submit" aria-label="Apply gift card">
          Apply
        </button>
      </Form>
    </section>
  );
};

const Choice: FC<PropsWithChildren<{ value: string; checked: boolean }>> = ({
  children,
  ...input
}) => (
  <label class="choice">
    <input type="radio" name="source" {...input} />
    <span>{children}</span>
  </label>
);

const Pay: FC<{ basket: Basket; typed: Record<string, string> }> = ({ basket, typed }) => {
  const {
    quote: { byCard, missing },
    sources,
  } = basket;
  if (missing)
    return <p class="card">This order needs {price(basket, missing)} more from your points.</p>;
  return (
    <Form values={{ do: 'pay', fingerprint: fingerprintOf(basket) }} class="card">
      {basket.checkout.customFields.map(({ name, ...field }) => (
        <Field {...field} name={inputOf(name)} value={typed[inputOf(name)]} />
      ))}
      {byCard ? (
        <fieldset>
          <legend>
            <h2>Pay with</h2>
          </legend>
          {sources.map((source, index) => (
            <Choice value={source.id} checked={index === 0}>
              {nameOfSource(source)}
            </Choice>
          ))}
          <Choice value="" checked={sources.length === 0}>
            {sources.length > 0 ? 'Another card' : 'Card'}
            <small>You enter it on the payment provider’s secure page.</small>
          </Choice>
        </fieldset>
      ) : (
        <p>
          {basket.isFree
            ? 'There is nothing to pay.'
            : 'What you have applied covers the whole order.'}
        </p>
      )}
      <button type="submit" class="primary wide">
        {byCard ? `Pay ${price(basket, byCard)}` : 'Place the order'}
      </button>
    </Form>
  );
};

export const Paying: FC<View & { problem: string | undefined; typed: Record<string, string> }> = ({
  problem,
  typed,
  ...view
}) => {
  const { basket, exit } = view;
  const { shares, byCard, missing } = basket.quote;
  const left = [missing, byCard].flatMap((amount) => (amount ? price(basket, amount) : []));
  const totals = (
    <dl>
      {shares
        .filter(({ amount }) => amount.isPositive())
        .map(({ fund, amount }) => (
          <Row label={nameOf(fund)}>
            <span class="good">{price(basket, amount.negated())}</span>
          </Row>
        ))}
      <Row label="Left to pay" strong>
        {left.join(' + ') || 'Nothing'}
      </Row>
    </dl>
  );
  return (
    <Frame {...view} title="Checkout" totals={totals}>
      <h1 class="unseen">Checkout</h1>
      <Problem message={problem} />
      {!basket.isFree && <Balances basket={basket} />}
      <Pay basket={basket} typed={typed} />
      <Leave exit={exit && { ...exit, automatic: false }} style="button quiet" />
    </Frame>
  );
};
