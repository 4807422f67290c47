/** The sandbox processor's back office, as a page and as JSON. */
import { Hono, type HonoRequest } from 'hono';
import { z } from 'zod';
import { invalid, Refusal, required } from '../../core/refusal.ts';
import { parseWith } from '../../services/parse-input.ts';
import { type Booked, type Books, referenceOf } from '../books.ts';
import { type Events, signed } from '../events.ts';
import { type Faults, PlannedFault } from '../faults.ts';
import { movementOf } from '../movements.ts';
import {
  ACTIONS,
  type Action,
  ActionInput,
  act,
  changeDispute,
  DisputeInput,
  failRefund,
  Notice,
} from './actions.ts';
import { dashboardPage } from './page.ts';

const SHOWN = 20;

const ActionName = z.enum(Object.keys(ACTIONS) as Action[]);

interface Done {
  reference: string;
  /** Whether Tenderflow took the event. */
  delivered: boolean;
}

function statusOf({ kind }: Refusal): 400 | 404 | 409 {
  return kind === 'notFound' ? 404 : kind === 'conflict' ? 409 : 400;
}

async function bodyOf(req: HonoRequest): Promise<unknown> {
  const text = await req.text();
  try {
    return JSON.parse(text || '{}');
  } catch {
    throw invalid('invalid_json', 'The body is not JSON.');
  }
}

export function dashboardApp({
  books,
  events,
  faults,
}: {
  books: Books;
  events: Events;
  faults: Faults;
}): Hono {
  /** The event goes out once the books are free again, since whoever gets it may call us. */
  async function book(
    { notify }: { notify: boolean },
    decide: () => Promise<Booked>,
  ): Promise<Done> {
    const { reference, event } = await books.exclusively(async () => {
      const booked = await decide();
      await books.save(booked);
      const movement = required(movementOf(booked), 'movement');
      return { reference: referenceOf(booked), event: await events.keep(booked, { movement }) };
    });
    return { reference, delivered: notify && (await events.send(event)) };
  }

  function start(name: unknown, given: unknown, url: string): Promise<Done> {
    const [action, input] = [
      parseWith(ActionName, name, ['action']),
      parseWith(ActionInput, given),
    ];
    return book(input, () =>
      act(books, action, input, url.replace(/\/dashboard\b.*/, '/dashboard')),
    );
  }

  function change(reference: string, given: unknown): Promise<Done> {
    const input = parseWith(DisputeInput, given);
    return book(input, () => changeDispute(books, reference, input));
  }

  function fail(reference: string, given: unknown): Promise<Done> {
    return book(parseWith(Notice, given), () => failRefund(books, reference));
  }

  /** A button's value is what to do, and then to which reference and with what state. Returns what to tell. */
  async function submit(req: HonoRequest): Promise<string> {
    const { press = '', ...form } = Object.fromEntries(new URLSearchParams(await req.text()));
    if (press === 'faults') {
      faults.plan(parseWith(PlannedFault, { ...form, times: Number(form.times) }));
      return 'planned';
    }
    const [verb, reference = '', state] = press.split(' ');
    const notify = 'notify' in form;
    const amount =
      verb === 'cancel' || verb === 'lapse' ? undefined : form.amount?.trim() || undefined;
    const inquiry = verb === 'inquiry';
    const { delivered } = await (verb === 'fail'
      ? fail(reference, { notify })
      : verb === 'answer' || verb === 'decide'
        ? change(reference, { state, answered: verb === 'answer', notify })
        : start(
            inquiry ? 'dispute' : verb,
            { authorization: reference, amount, inquiry, notify },
            req.url,
          ));
    return delivered ? 'delivered' : notify ? 'refused' : 'missed';
  }

  async function page(req: HonoRequest, error?: string): Promise<ReturnType<typeof dashboardPage>> {
    const orderId = req.query('orderId') || undefined;
    const authorizations = await books.authorizations(orderId, SHOWN);
    const chains = await Promise.all(authorizations.map(({ chain }) => books.find({ chain })));
    return dashboardPage({
      orderId,
      chains,
      faults: faults.pending(),
      done: req.query('done'),
      error,
    });
  }

  return new Hono()
    .onError((error, context) => {
      if (!(error instanceof Refusal)) throw error;
      const { code, message, field } = error;
      return context.json({ code, message, field }, statusOf(error));
    })
    .get('/', async (context) => context.html(await page(context.req)))
    .post('/', async (context) => {
      try {
        const url = new URL(context.req.url);
        url.searchParams.set('done', await submit(context.req));
        return context.redirect(url.pathname + url.search, 303);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return context.html(await page(context.req, error.message), statusOf(error));
      }
    })
    .get('/events', async ({ req, json }) => {
      const orderId = parseWith(z.string(), req.query('orderId'), ['orderId']);
      return json({ data: (await books.eventsOf(orderId)).map(signed) });
    })
    .post('/faults', async ({ req, json }) => {
      faults.plan(parseWith(PlannedFault, await bodyOf(req)));
      return json({ data: faults.pending() });
    })
    .post('/disputes/:reference', async ({ req, json }) =>
      json(await change(req.param('reference'), await bodyOf(req))),
    )
    .post('/refunds/:reference/fail', async ({ req, json }) =>
      json(await fail(req.param('reference'), await bodyOf(req))),
    )
    .post('/:action', async ({ req, json }) =>
      json(await start(req.param('action'), await bodyOf(req), req.url)),
    );
}
