import type { FC } from 'hono/jsx';
import { type Account, available } from '../../../core/accounts/account.ts';
import type { Customer } from '../../../core/customers/customer.ts';
import type { SignOn } from '../../../core/customers/sign-on.ts';
import { Money } from '../../../core/money/money.ts';
import { shown } from '../../../core/money/price-format.ts';
import { moneyOnlyOf, type Order, totalOf } from '../../../core/orders/order.ts';
import { isOpen, type Refund, usesLimit } from '../../../core/refunds/refund.ts';
import type { Source } from '../../../core/sources/source.ts';
import { listAccounts } from '../../../db/accounts/accounts.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getCustomer } from '../../../db/customers/customers.ts';
import { placedOrders } from '../../../db/orders/orders.ts';
import { refundsOfOrder } from '../../../db/refunds/refunds.ts';
import { listSources } from '../../../db/sources/sources.ts';
import { accountPath } from '../../http/links.ts';
import { Document, Form, Row } from '../parts.tsx';
import { day, nameOfAccount, nameOfSource, REFUND_NAMES, sentence } from '../words.ts';

const ORDERS_PER_PAGE = 20;

interface Holdings {
  customer: Customer;
  balances: { account: Account; amount: Money }[];
  sources: Source[];
  orders: { order: Order; refunds: Refund[] }[];
}

export async function loadOverview(
  db: Db,
  { merchantId }: SignOn,
  customerId: string,
  before: string | undefined,
  now: Date,
): Promise<Holdings> {
  const [owner, page] = [{ merchantId, customerId }, { limit: 50 }];
  const orders = [];
  for (const order of await placedOrders(db, owner, { limit: ORDERS_PER_PAGE, cursor: before }))
    orders.push({ order, refunds: await refundsOfOrder(db, order) });
  return {
    customer: await getCustomer(db, { merchantId, id: customerId }),
    balances: (await listAccounts(db, owner, page)).map((account) => ({
      account,
      amount: available(account, now),
    })),
    sources: (await listSources(db, owner, page)).filter(({ state }) => state === 'chargeable'),
    orders,
  };
}

/** What has gone back, or is on its way. Nothing that an agent noted is shown. */
const Adjustment: FC<{ refund: Refund }> = ({ refund: { kind, parts } }) => {
  const amounts = parts
    .filter((part) => usesLimit(part) && !part.awaitsApproval)
    .map(({ conversion, amount }) => conversion?.to ?? amount);
  if (amounts.length === 0) return null;
  const name = kind === 'appeasement' ? 'Adjustment' : REFUND_NAMES[kind];
  return (
    <Row label={parts.some(isOpen) ? `${name}, on its way` : name}>
      {Money.sumsOf(amounts).map((sum) => (
        <div class="good">{shown(sum.negated())}</div>
      ))}
    </Row>
  );
};

const PastOrder: FC<Holdings['orders'][number]> = ({ order, refunds }) => (
  <section class="card">
    <h3>
      {day(order.submittedAt ?? order.createdAt)} · {sentence(order.state)}
      <small>Order {order.id}</small>
    </h3>
    <p>
      {order.lines
        .map(({ quantity, name }) => (quantity > 1 ? `${quantity} × ${name}` : name))
        .join(', ')}
    </p>
    <dl>
      <Row label="Total">{shown(totalOf(order))}</Row>
      {order.secondary && moneyOnlyOf(order).isPositive() && (
        <Row label="Shipping and tax">{shown(moneyOnlyOf(order))}</Row>
      )}
      {refunds.map((refund) => (
        <Adjustment refund={refund} />
      ))}
    </dl>
  </section>
);

export const Overview: FC<Holdings & { shop: string; site: SignOn }> = ({
  shop,
  site,
  customer,
  balances,
  sources,
  orders,
}) => (
  <Document title={`Your account · ${shop}`}>
    <header class="masthead">
      <strong>{shop}</strong>
      <Form to={`${accountPath(site)}/sign-out`}>
        <button type="submit" class="quiet">
          Sign out
        </button>
      </Form>
    </header>
    <main class="columns">
      <div class="stack">
        <section class="card">
          <h1>{[customer.firstName, customer.lastName].join(' ').trim() || 'Your account'}</h1>
          <p class="muted">{customer.email}</p>
          {site.profileUrl && <a href={`${accountPath(site)}/profile`}>Change your details</a>}
        </section>
        <section class="card">
          <h2>Balances</h2>
          {balances.length === 0 ? (
            <p class="muted">You have no credit or points.</p>
          ) : (
            <dl>
              {balances.map(({ account, amount }) => (
                <Row label={nameOfAccount(account)}>{shown(amount)}</Row>
              ))}
            </dl>
          )}
        </section>
        <section class="card">
          <h2>Saved ways to pay</h2>
          {sources.length === 0 && <p class="muted">You have saved none.</p>}
          {sources.map((source) => (
            <p>{nameOfSource(source)}</p>
          ))}
        </section>
      </div>
      <div class="stack">
        <h2 class="unseen">Orders</h2>
        {orders.length === 0 && <p class="card muted">You have no orders yet.</p>}
        {orders.slice(0, ORDERS_PER_PAGE).map((past) => (
          <PastOrder {...past} />
        ))}
        {orders.length > ORDERS_PER_PAGE && (
          <a
            href={`?${new URLSearchParams({ before: orders[ORDERS_PER_PAGE - 1]?.order.id ?? '' })}`}
          >
            Earlier orders
          </a>
        )}
      </div>
    </main>
  </Document>
);
