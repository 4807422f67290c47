import { html } from 'hono/html';
import type { DisputeState } from '../../core/disputes/dispute.ts';
import { required } from '../../core/refusal.ts';
import { amountOf, type Booked, referenceOf } from '../books.ts';
import { onHold, refundable } from '../decide.ts';
import { PlannedFault } from '../faults.ts';
import { ACTIONS, type Action } from './actions.ts';

type Html = ReturnType<typeof html>;

export interface View {
  orderId: string | undefined;
  /** Each authorization, with all that draws on it. */
  chains: Booked[][];
  faults: PlannedFault[];
  done: string | undefined;
  error: string | undefined;
}

const DONE = new Map([
  ['delivered', 'Done, and Tenderflow has taken the event.'],
  ['refused', 'Done, but Tenderflow did not take the event.'],
  ['missed', 'Done, and no event was sent. Tenderflow will find it in the daily list.'],
  ['planned', 'The fault is planned.'],
]);

const BUTTONS: [label: string, verb: string, needs: Action][] = [
  ['Capture', 'capture', 'capture'],
  ['Cancel the hold', 'cancel', 'cancel'],
  ['Let the hold lapse', 'lapse', 'lapse'],
  ['Refund', 'refund', 'refund'],
  ['Open an inquiry', 'inquiry', 'dispute'],
  ['Charge back', 'dispute', 'dispute'],
];

/** The usual ways on. The JSON routes allow the rare ones too. */
const DECISIONS: Partial<Record<DisputeState, Partial<Record<DisputeState, string>>>> = {
  inquiry: { closed: 'Close it', open: 'Make it a chargeback' },
  open: { won: 'The shop wins', lost: 'The shop loses' },
};

const NAMES: Partial<Record<Booked['type'], string>> = {
  authorization: 'Authorization',
  deposit: 'Capture',
  reversal: 'Release',
  return: 'Refund',
  chargeback: 'Dispute',
};

function button(label: string, ...press: string[]): Html {
  return html`<button name="press" value="${press.join(' ')}">${label}</button>`;
}

function entry(booked: Booked): Html {
  const { type, request, moved, details } = booked;
  const { dispute, failureCode, lapsed, outside } = details;
  const reference = referenceOf(booked);
  const notes = [
    dispute?.state ?? (lapsed ? 'lapsed' : outside && 'made here'),
    dispute?.answered && 'answered',
    failureCode && 'failed',
  ].filter(Boolean);
  const decisions = Object.entries((dispute && DECISIONS[dispute.state]) ?? {});
  return html`<li>
    <span>${NAMES[type]} of ${amountOf(request).describe()}${notes.length > 0 && ` (${notes.join(', ')})`}</span>
    ${type === 'return' && moved && button('Make it fail', 'fail', reference)}
    ${dispute && decisions.length > 0 && !dispute.answered && button('Give evidence', 'answer', reference, dispute.state)}
    ${decisions.map(([state, label]) => button(label, 'decide', reference, state))}
  </li>`;
}

function authorization(chain: Booked[]): Html {
  const first = required(
    chain.find(({ type }) => type === 'authorization'),
    'authorization',
  );
  const { request } = first;
  const described = (minor: bigint): string =>
    amountOf({ ...request, amount: String(minor) }).describe();
  const offered = BUTTONS.filter(([, , needs]) => ACTIONS[needs].room(chain) > 0n);
  // Enter presses a form's first button, which must not be one that moves money.
  return html`<form method="post">
    <button disabled hidden></button>
    <h3>Order ${request.orderId}</h3>
    <p>${described(onHold(chain))} on hold, ${described(refundable(chain))} kept.</p>
    <ul>${chain.filter(({ moved, details }) => moved || details.dispute || details.failureCode).map(entry)}</ul>
    <p>
      ${offered.length > 0 && html`<label>Amount, if not all <input name="amount" inputmode="decimal" size="8"></label>`}
      <label><input type="checkbox" name="notify" checked> Send the event</label>
    </p>
    <p>${offered.map(([label, verb]) => button(label, verb, referenceOf(first)))}</p>
  </form>`;
}

function select(label: string, name: string, options: Iterable<string>): Html {
  return html`<label>${label} <select name="${name}">${[...options].map((it) => html`<option>${it}</option>`)}</select></label>`;
}

function faultForm({ chains, faults }: View): Html {
  return html`<h2>Turn calls away</h2>
  <form method="post">
    <p>
      ${select('Processor', 'processorId', new Set(chains.flat().map(({ request }) => request.processorId)))}
      ${select('Endpoint', 'endpoint', PlannedFault.shape.endpoint.options)}
      ${select('Fault', 'fault', PlannedFault.shape.fault.options)}
      <label>Times <input name="times" type="number" min="0" value="1" required></label>
      ${button('Plan the fault', 'faults')}
    </p>
    ${faults.map((it) => html`<p>${it.fault} at ${it.endpoint} for ${it.processorId}: ${it.times} to go.</p>`)}
  </form>`;
}

export function dashboardPage(view: View): Html {
  const { orderId, chains, error } = view;
  const done = DONE.get(view.done ?? '');
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sandbox processor</title>
<link rel="icon" href="data:,">
<style>
  main { font: 16px/1.5 system-ui, sans-serif; max-width: 48rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
  form[method] { border-top: 1px solid #bbb }
  form p, li { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center }
  ul { padding: 0 }
  li { margin: .4rem 0 }
  label, select { max-width: 100% }
  button, input, select { font: inherit; padding: .3rem .6rem; box-sizing: border-box }
  [type=number] { width: 5rem }
  [role] { padding: .6rem 1rem; background: #e6f4ea }
  [role=alert] { background: #fde8e8 }
</style>
<main>
  <h1>Sandbox processor</h1>
  <p>This page stands in for a processor's dashboard, and for the customer's bank. No real money moves.
    Its records are also <a href="operations">in JSON</a>.</p>
  ${error ? html`<p role="alert">${error}</p>` : done && html`<p role="status">${done}</p>`}
  <form><p><label>Order <input name="orderId" value="${orderId}"></label> <button>Find</button></p></form>
  <h2>Latest authorizations</h2>
  ${chains.length > 0 ? [...chains.map(authorization), faultForm(view)] : html`<p>There are none. Pay an order by card first.</p>`}
</main>
</html>`;
}
