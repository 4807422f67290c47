/** Stripe's HTTP side: keys, idempotency, lists and expansion. Pages are under docs.stripe.com. */
import { ApiError } from './account.ts';

export const API_KEY = 'sk_test_tenderflow';

const EVENTS_KEPT_SECONDS = 30 * 86_400;

const LISTED = {
  payment_intents: 'payment_intent',
  refunds: 'refund',
  disputes: 'dispute',
  events: 'event',
};

/** `a[b][0]=c` as `{a: {b: {0: 'c'}}}`. */
function nested(form) {
  const params = {};
  for (const [name, value] of Object.entries(form)) {
    const steps = name.match(/[^[\]]+/g);
    const last = steps.pop();
    let parent = params;
    for (const step of steps) {
      parent[step] ??= {};
      parent = parent[step];
    }
    parent[last] = value;
  }
  return params;
}

/** /api/pagination: newest first, ten unless told, and at most 100. /api/events/list: 30 days back. */
function list(account, object, { limit = 10, starting_after, created = {}, types, ...equal }) {
  if (limit > 100) throw new ApiError(400, { param: 'limit' });
  const oldest = object === 'event' ? account.now() - EVENTS_KEPT_SECONDS : 0;
  const { gte = 0, lte = Number.POSITIVE_INFINITY } = created;
  const all = account.all(object).reverse();
  const rest = all
    .slice(all.findIndex(({ id }) => id === starting_after) + 1)
    .filter((it) => it.created >= Math.max(gte, oldest) && it.created <= lte)
    .filter((it) => !types || Object.values(types).includes(it.type))
    .filter((it) => Object.entries(equal).every(([name, value]) => it[name] === value));
  return { object: 'list', data: rest.slice(0, limit), has_more: rest.length > limit };
}

/** The one of `account`'s methods that a POST stands for. */
function actionsOf(account, id, params) {
  return {
    customers: () => account.make('cus', 'customer', params),
    'payment_methods/detach': () => account.detach(id),
    'payment_methods/attach': () => account.attach(id, params),
    setup_intents: () => account.createSetup(params),
    payment_intents: () => account.createIntent(params),
    'payment_intents/update': () => {
      Object.assign(account.get(id).metadata, params.metadata);
      return account.get(id);
    },
    'payment_intents/confirm': () => account.confirm(account.get(id), params),
    'payment_intents/capture': () => account.capture(account.get(id), params),
    'payment_intents/cancel': () => account.cancel(account.get(id)),
    refunds: () => account.refund(params),
    'checkout/sessions': () => account.createSession(params),
    'checkout/sessions/expire': () => account.endSession(account.get(id), 'expired'),
  };
}

/** Adds the request's `form`, and its `action`, such as `payment_intents/capture` or `GET refunds`. */
export function described(request) {
  const { pathname, search } = new URL(request.path, 'http://stripe.example');
  const [, resource, id, verb] = pathname.match(/^\/v1\/(checkout\/\w+|\w+)\/?(\w+)?\/?(\w+)?$/);
  const isRead = request.method === 'GET';
  const form = Object.fromEntries(new URLSearchParams(isRead ? search : request.text));
  const change = id ? `${resource}/${verb ?? 'update'}` : resource;
  return Object.assign(request, {
    resource,
    id,
    form,
    action: isRead ? `GET ${resource}` : change,
  });
}

function carryOut(account, { method, resource, id, action, form }) {
  const { expand = {}, ...params } = nested(form);
  try {
    const read = () => (id ? account.get(id) : list(account, LISTED[resource], params));
    const body = structuredClone(
      method === 'GET' ? read() : actionsOf(account, id, params)[action](),
    );
    // /expand
    for (const name of Object.values(expand)) body[name] &&= account.get(body[name]);
    return { status: 200, body };
  } catch (error) {
    if (error instanceof ApiError) return error.reply;
    throw error;
  }
}

export class Api {
  stored = new Map();
  faults = [];

  constructor(account) {
    this.account = account;
  }

  /**
   * The next `times` requests of this action that are not replayed get an error, after they are carried
   * out if `works`. A 500 is stored under its key. A 401 or a 429 comes before that layer, unless `isStored`.
   */
  fail(
    action,
    { status = 500, times = 1, works = false, isStored = status === 500, ...error } = {},
  ) {
    const type = status === 500 ? 'api_error' : 'invalid_request_error';
    const reply = { status, body: { error: { type, ...error } } };
    const fault = { action, times, works, isStored, reply };
    this.faults.push(fault);
    return () => Object.assign(fault, { times: 0 });
  }

  /** /api/idempotent_requests and /error-low-level: the first answer is replayed, even a 500. */
  answer(request) {
    const { method, path, text, headers, action } = request;
    if (headers.authorization !== `Bearer ${API_KEY}`)
      return new ApiError(401, { message: `No such key: ${headers.authorization}` }).reply;
    const key = method === 'POST' ? headers['idempotency-key'] : undefined;
    const earlier = this.stored.get(key);
    if (earlier?.asked === path + text)
      return { ...earlier.reply, headers: { 'idempotent-replayed': 'true' } };
    if (earlier) return new ApiError(400, { type: 'idempotency_error' }).reply;
    const fault = this.faults.find((it) => it.action === action && it.times > 0);
    if (fault) fault.times -= 1;
    const done = !fault || fault.works ? carryOut(this.account, request) : undefined;
    const reply = fault?.reply ?? done;
    if (key && (fault?.isStored ?? true)) this.stored.set(key, { asked: path + text, reply });
    return reply;
  }
}
