import { EVENT_STATES } from '../../../../core/callbacks/event.ts';
import { workflowIdOf } from '../../../../core/workflows/contracts.ts';
import { callsAbout } from '../../../../db/callbacks/calls.ts';
import { getEvent, listEvents } from '../../../../db/callbacks/events.ts';
import { sentence } from '../../words.ts';
import {
  Button,
  Card,
  Exchange,
  OrderLink,
  pageOf,
  State,
  Table,
  Tabs,
  When,
  Workflow,
} from '../parts.tsx';
import type { Screen } from '../screen.tsx';
import { resend } from './attention.tsx';

export const deliveries: Screen = {
  path: '/deliveries',
  role: 'admin',
  title: 'Deliveries',
  async show(context) {
    const { database, merchantId, query } = context;
    const state = EVENT_STATES.find((it) => it === query.state);
    const { rows, more } = await pageOf(context, (page) =>
      listEvents(database, { merchantId, state }, page),
    );
    return (
      <>
        <Tabs
          name="state"
          options={{
            all: 'All',
            ...Object.fromEntries(EVENT_STATES.map((it) => [it, sentence(it)])),
          }}
        />
        <Card>
          <Table
            rows={rows}
            empty="There are no such events. Events are made only for an endpoint that is set up."
            columns={{
              Event: ({ id, type }) => <a href={`/console/deliveries/${id}`}>{type}</a>,
              Order: ({ orderId }) => <OrderLink id={orderId} />,
              Created: ({ createdAt }) => <When at={createdAt} />,
              State: (event) => <State of={event.state} />,
            }}
          />
          {more}
        </Card>
      </>
    );
  },
};

export const delivery: Screen = {
  path: '/deliveries/{id}',
  role: 'admin',
  title: 'Delivery',
  async show({ database, merchantId, params: { id = '' } }) {
    const event = await getEvent(database, { merchantId, id });
    const calls = (await callsAbout(database, merchantId, [id])).toReversed();
    return (
      <Card
        title={event.type}
        aside={
          <div class="buttons">
            {(event.state !== 'delivered' || calls.length > 1) && (
              <Workflow id={workflowIdOf('delivery', event)} />
            )}
            <Button do="resend" values={{ id }} primary>
              Send again
            </Button>
          </div>
        }
      >
        <p class="byline">
          <State of={event.state} /> <span>{event.id}</span> <OrderLink id={event.orderId} />
        </p>
        {calls.length === 0 && <p class="empty">No attempt has been made yet.</p>}
        {calls.map((call, index) => (
          <Exchange call={call} open={index === 0} />
        ))}
      </Card>
    );
  },
  actions: { resend },
};
