import { shown } from '../../../core/money/price-format.ts';
import { totalOf } from '../../../core/orders/order.ts';
import { type FoundOrder, findOrders } from '../../../db/orders/search.ts';
import { redirect } from '../page.tsx';
import { Field } from '../parts.tsx';
import { Card, OrderLink, orderPath, State, Table, When } from './parts.tsx';
import type { Screen } from './screen.tsx';

const MOST = 30;

export function whoOrdered({ order, customer }: FoundOrder): { name: string; email: string } {
  const { firstName, lastName, email } = customer ?? order.shippingAddress ?? {};
  return {
    name: [firstName, lastName].join(' ').trim() || (customer?.id ?? 'Guest'),
    email: email ?? '',
  };
}

export const search: Screen = {
  path: '',
  role: 'agent',
  title: 'Orders',
  async show({ database, merchantId, query: { q = '' } }) {
    const found = await findOrders(database, merchantId, q, MOST);
    const [first] = found;
    if (q.trim() && first && found.length === 1) return redirect(orderPath(first.order.id));
    return (
      <Card>
        <search>
          <form class="line">
            <Field
              label="Order id, name or email address"
              name="q"
              type="search"
              value={q}
              autofocus
            />
            <button type="submit" class="primary">
              Search
            </button>
          </form>
        </search>
        <Table
          rows={found}
          empty={
            q
              ? `No order matches “${q}”.`
              : 'There are no orders yet. They come in by PUT /v1/orders/{id}.'
          }
          columns={{
            Order: ({ order }) => <OrderLink id={order.id} />,
            Customer: (it) => (
              <>
                {whoOrdered(it).name}
                <small>{whoOrdered(it).email}</small>
              </>
            ),
            Placed: ({ order }) => <When at={order.submittedAt ?? order.createdAt} />,
            State: ({ order }) => <State of={order.state} />,
            '>Total': ({ order }) => shown(totalOf(order)),
          }}
        />
        {found.length === MOST && <small>These are the latest {MOST}.</small>}
      </Card>
    );
  },
};
