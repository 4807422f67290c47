/**
 * The state of one Stripe account, and the rules by which it changes. Each rule names its page under
 * docs.stripe.com. Where a page gives no error code or wording, those are our guess.
 */
import { randomBytes } from 'node:crypto';
import Stripe from 'stripe';

const DAY_SECONDS = 86_400;

/** /currencies#minimum-and-maximum-charge-amounts */
const MINIMUMS = { usd: 50, eur: 50, gbp: 30, jpy: 50 };

export class ApiError extends Error {
  constructor(status, fields) {
    super(fields.message ?? fields.code);
    this.reply = { status, body: { error: { type: 'invalid_request_error', ...fields } } };
  }
}

const declined = (code, decline_code = code) => ({ type: 'card_error', code, decline_code });

function checkStatus({ status }, ...allowed) {
  if (!allowed.includes(status))
    throw new ApiError(400, { code: 'payment_intent_unexpected_state' });
}

export class Account {
  objects = new Map();
  /** What Stripe knows of each payment method and does not show. */
  cards = new Map();
  apiVersion = Stripe.API_VERSION;
  /** /payments/place-a-hold-on-a-payment-method: seven days online, unless the network says less. */
  holdSeconds = 7 * DAY_SECONDS;
  /** Moves this account's clock, to give it a past. */
  offsetSeconds = 0;

  now() {
    return Math.floor(Date.now() / 1000) + this.offsetSeconds;
  }

  make(prefix, object, fields) {
    const id = `${prefix}_${randomBytes(9).toString('hex')}`;
    const made = { id, object, created: this.now(), livemode: false, metadata: {}, ...fields };
    this.objects.set(id, made);
    return made;
  }

  /** An id in the path is a 404, and one in a parameter a 400. */
  get(id, param) {
    const found = this.objects.get(id);
    if (!found) throw new ApiError(param ? 400 : 404, { code: 'resource_missing', param });
    return found;
  }

  all(object) {
    return [...this.objects.values()].filter((it) => it.object === object);
  }

  /** /api/events: an event holds the object as it was at the time, and never changes. */
  emit(type, object) {
    const data = { object: structuredClone(object) };
    this.make('evt', 'event', { type, api_version: this.apiVersion, data });
  }

  /**
   * After the test cards of /testing. `declined` can be saved and not charged; `refused` cannot even be
   * saved. `challenged` needs the customer whenever they are there, and off session until it is set up.
   */
  newCard(kind) {
    const { id } = this.make('pm', 'payment_method', { type: 'card', customer: null });
    this.cards.set(id, { kind, isUsed: false, isSetUp: false });
    return id;
  }

  /** /payments/payment-methods#usage: one that is not attached to a customer can be used once. */
  usable(id, customer, param) {
    const method = this.get(id, param);
    if (customer) this.get(customer, 'customer');
    if (method.customer && method.customer !== customer)
      throw new ApiError(400, { param: 'payment_method', message: "It is another customer's." });
    if (!method.customer && this.cards.get(id).isUsed)
      throw new ApiError(400, { message: 'It was used unattached, and may not be used again.' });
    return method;
  }

  /** /api/payment_methods/attach: this alone does not set it up for later payments. */
  attach(id, { customer }) {
    const method = this.usable(id, customer);
    if (this.cards.get(id).kind === 'refused')
      throw new ApiError(402, declined('card_declined', 'generic_decline'));
    return Object.assign(method, { customer });
  }

  /** /api/payment_methods/detach: only one that has a customer, and it cannot be used again. */
  detach(id) {
    const method = this.get(id);
    if (!method.customer)
      throw new ApiError(400, { message: 'It has no customer to detach it from.' });
    this.cards.get(id).isUsed = true;
    return Object.assign(method, { customer: null });
  }

  setUp({ payment_method, customer }) {
    this.get(payment_method).customer = customer;
    this.cards.get(payment_method).isSetUp = true;
  }

  /** /payments/3d-secure/authentication-flow: there is a page to go to only with a `return_url`. */
  challenge(intent, returnUrl) {
    const redirect_to_url = { url: `https://bank.example/${intent.id}`, return_url: returnUrl };
    const next_action = returnUrl
      ? { type: 'redirect_to_url', redirect_to_url }
      : { type: 'use_stripe_sdk' };
    Object.assign(intent, { status: 'requires_action', next_action });
    this.emit(`${intent.object}.requires_action`, intent);
    return intent;
  }

  /** /payments/setup-intents */
  createSetup({ payment_method, customer, return_url, metadata }) {
    this.usable(payment_method, customer, 'payment_method');
    const fields = { payment_method, customer, metadata, last_setup_error: null };
    const setup = this.make('seti', 'setup_intent', fields);
    return this.cards.get(payment_method).kind === 'challenged'
      ? this.challenge(setup, return_url)
      : this.endSetup(setup, true);
  }

  endSetup(setup, passes) {
    if (passes) this.setUp(setup);
    else setup.last_setup_error = { code: 'setup_intent_authentication_failure' };
    setup.status = passes ? 'succeeded' : 'requires_payment_method';
    setup.next_action = null;
    this.emit(passes ? 'setup_intent.succeeded' : 'setup_intent.setup_failed', setup);
    return setup;
  }

  checkMinimum(amount, currency) {
    if (amount < MINIMUMS[currency])
      throw new ApiError(400, { code: 'amount_too_small', param: 'amount' });
  }

  /** /payments/paymentintents/lifecycle */
  createIntent({ amount, currency, payment_method, customer = null, ...params }) {
    this.checkMinimum(Number(amount), currency);
    this.usable(payment_method, customer, 'payment_method');
    const intent = this.make('pi', 'payment_intent', {
      amount: Number(amount),
      amount_received: 0,
      currency,
      payment_method,
      customer,
      capture_method: params.capture_method,
      setup_future_usage: params.setup_future_usage ?? null,
      metadata: { ...params.metadata },
      status: 'requires_confirmation',
      latest_charge: null,
      last_payment_error: null,
      cancellation_reason: null,
    });
    this.emit('payment_intent.created', intent);
    return intent;
  }

  /** /payments/save-and-reuse: off session, a bank that wants the customer declines. */
  confirm(intent, { off_session, return_url, setup_future_usage }) {
    checkStatus(intent, 'requires_confirmation');
    this.usable(intent.payment_method, intent.customer, 'payment_method');
    if (off_session && setup_future_usage) throw new ApiError(400, { param: 'off_session' });
    intent.setup_future_usage = setup_future_usage ?? intent.setup_future_usage;
    const card = Object.assign(this.cards.get(intent.payment_method), { isUsed: true });
    const wantsCustomer = card.kind === 'challenged' && !(off_session && card.isSetUp);
    if (wantsCustomer && !off_session) return this.challenge(intent, return_url);
    if (!wantsCustomer && !['declined', 'refused'].includes(card.kind)) return this.hold(intent);
    const error = wantsCustomer
      ? declined('authentication_required')
      : declined('card_declined', 'generic_decline');
    this.fail(intent, error);
    throw new ApiError(402, error);
  }

  fail(intent, error) {
    const status = 'requires_payment_method';
    Object.assign(intent, { status, last_payment_error: error, next_action: null });
    this.emit('payment_intent.payment_failed', intent);
  }

  /** /payments/save-during-payment: `setup_future_usage` attaches the card to the intent's customer. */
  hold(intent) {
    const { id, amount, currency } = intent;
    const card = { capture_before: this.now() + this.holdSeconds };
    const fields = { payment_intent: id, amount, currency, payment_method_details: { card } };
    const { id: latest_charge } = this.make('ch', 'charge', fields);
    if (intent.setup_future_usage && intent.customer) this.setUp(intent);
    Object.assign(intent, { status: 'requires_capture', latest_charge, next_action: null });
    this.emit('payment_intent.amount_capturable_updated', intent);
    return intent.capture_method === 'manual' ? intent : this.capture(intent, {});
  }

  /** /payments/place-a-hold-on-a-payment-method: there is one capture, which frees the rest. */
  capture(intent, { amount_to_capture = intent.amount, metadata }) {
    checkStatus(intent, 'requires_capture');
    const amount = Number(amount_to_capture);
    if (amount > intent.amount) throw new ApiError(400, { code: 'amount_too_large' });
    this.checkMinimum(amount, intent.currency);
    Object.assign(intent, { status: 'succeeded', amount_received: amount });
    Object.assign(intent.metadata, metadata);
    this.emit('charge.captured', this.get(intent.latest_charge));
    this.emit('payment_intent.succeeded', intent);
    this.free(intent, intent.amount - amount, 'partial_capture_reversal');
    return intent;
  }

  /** /refunds#cancel-payment. The reason for a lapse is in the changelog page that `free` names. */
  cancel(intent, { hasLapsed } = {}) {
    const held = intent.status === 'requires_capture';
    if (!held)
      checkStatus(intent, 'requires_confirmation', 'requires_action', 'requires_payment_method');
    const lapse = this.isBeforeBasil() ? 'automatic' : 'expired';
    Object.assign(intent, { status: 'canceled', canceled_at: this.now(), next_action: null });
    intent.cancellation_reason = hasLapsed ? lapse : null;
    if (hasLapsed) this.emit('charge.expired', this.get(intent.latest_charge));
    this.emit('payment_intent.canceled', intent);
    if (held) this.free(intent, intent.amount, 'refund');
    return intent;
  }

  isBeforeBasil() {
    return this.apiVersion < '2025-03-31';
  }

  /**
   * /changelog/basil/2025-03-31/remove-refund-from-partial-capture-and-payment-cancellation-flow: before
   * that version, what was freed became a refund. /reports/reporting-categories has its category.
   */
  free(intent, amount, category) {
    if (this.isBeforeBasil() && amount > 0) this.bookRefund(intent, { amount }, category);
  }

  bookRefund({ id, currency, latest_charge: charge }, fields, reporting_category) {
    const entry = this.make('txn', 'balance_transaction', { reporting_category });
    const links = { payment_intent: id, charge, balance_transaction: entry.id };
    const refund = this.make('re', 'refund', {
      ...links,
      currency,
      status: 'succeeded',
      ...fields,
    });
    this.emit('refund.created', refund);
    this.emit('charge.refunded', this.get(charge));
    return refund;
  }

  /** What was captured, less the refunds that stand. */
  keptOf({ id, amount_received }) {
    const categoryOf = (refund) => this.get(refund.balance_transaction).reporting_category;
    return this.all('refund')
      .filter((it) => it.payment_intent === id && it.status !== 'failed')
      .filter((it) => amount_received > 0 && categoryOf(it) === 'refund')
      .reduce((left, { amount }) => left - amount, amount_received);
  }

  /** /refunds, and /error-codes for `charge_already_refunded` and `charge_disputed`. */
  refund({ payment_intent, charge, amount, metadata = {} }) {
    const id = payment_intent ?? this.get(charge, 'charge').payment_intent;
    const intent = this.get(id, 'payment_intent');
    checkStatus(intent, 'succeeded');
    if (this.all('dispute').some((it) => it.payment_intent === id && !it.is_charge_refundable))
      throw new ApiError(400, { code: 'charge_disputed' });
    const left = this.keptOf(intent);
    if (left === 0) throw new ApiError(400, { code: 'charge_already_refunded' });
    if (Number(amount) > left) throw new ApiError(400, { param: 'amount', message: 'Too much.' });
    return this.bookRefund(intent, { amount: Number(amount), metadata }, 'refund');
  }

  /** /refunds#failed-refunds */
  failRefund(refund) {
    Object.assign(refund, { status: 'failed', failure_reason: 'expired_or_canceled_card' });
    for (const type of ['refund.updated', 'refund.failed']) this.emit(type, refund);
  }

  /** /disputes/how-disputes-work: a chargeback takes the money at once, and an inquiry takes none. */
  dispute({ id, currency, latest_charge }, amount, status) {
    const dispute = this.make('dp', 'dispute', {
      payment_intent: id,
      charge: latest_charge,
      amount,
      currency,
      reason: 'fraudulent',
      balance_transactions: [],
      evidence_details: { due_by: this.now() + 10 * DAY_SECONDS },
    });
    return this.moveDispute(dispute, status, 'created');
  }

  moveDispute(dispute, status, event) {
    const isOut = !/^(warning_|won|prevented)/.test(status);
    const wasOut = dispute.balance_transactions.length % 2 === 1;
    const moves = isOut !== wasOut;
    if (moves) dispute.balance_transactions.push({ amount: (isOut ? -1 : 1) * dispute.amount });
    Object.assign(dispute, { status, is_charge_refundable: !isOut });
    const hasEnded = ['won', 'lost', 'warning_closed'].includes(status);
    this.emit(`charge.dispute.${event ?? (hasEnded ? 'closed' : 'updated')}`, dispute);
    if (moves) this.emit(`charge.dispute.funds_${isOut ? 'withdrawn' : 'reinstated'}`, dispute);
    return dispute;
  }

  /** /payments/checkout/how-checkout-works: the intent is made only when the customer pays. */
  createSession({ line_items, metadata, success_url, ...params }) {
    if (!success_url) throw new ApiError(400, { code: 'parameter_missing', param: 'success_url' });
    const { unit_amount: amount, currency } = line_items[0].price_data;
    this.checkMinimum(Number(amount), currency);
    const fields = { status: 'open', payment_intent: null, metadata, amount, currency, params };
    const session = this.make('cs', 'checkout.session', fields);
    return Object.assign(session, { url: `https://checkout.example/${session.id}` });
  }

  /** A card that fails leaves the session open for another. Stripe's page does any 3-D Secure. */
  paySession(session, payment_method) {
    const { amount, currency, params } = session;
    const customer = params.customer_creation === 'always' ? this.make('cus', 'customer').id : null;
    const fields = { ...params.payment_intent_data, amount, currency, payment_method };
    session.payment_intent ??= this.createIntent(fields).id;
    const intent = Object.assign(this.get(session.payment_intent), { payment_method, customer });
    const card = Object.assign(this.cards.get(payment_method), { isUsed: true });
    if (card.kind === 'declined') return this.fail(intent, declined('card_declined'));
    this.hold(Object.assign(intent, { last_payment_error: null }));
    return this.endSession(session, 'complete');
  }

  /** /api/checkout/sessions/expire: only an open one can be. */
  endSession(session, status) {
    if (session.status !== 'open') throw new ApiError(400, { message: 'It is not open.' });
    Object.assign(session, { status, url: null });
    this.emit(`checkout.session.${status === 'complete' ? 'completed' : status}`, session);
    return session;
  }
}
