/**
 * Any activity can run again after it has committed, even after later ones have: a crashed worker
 * loses the record of its local activities. So each one reads where things stand from Postgres,
 * under a lock, and does only what is still to do.
 */

import * as capture from './capture.ts';
import * as checkout from './checkout.ts';
import type { Context } from './context.ts';
import * as delivery from './delivery.ts';
import * as giveBack from './give-back.ts';
import * as hold from './hold.ts';
import * as imports from './imports.ts';
import * as payout from './payout.ts';
import * as plan from './plan.ts';
import * as refund from './refund.ts';
import * as reversal from './reversal.ts';
import * as routing from './routing.ts';
import * as source from './source.ts';
import * as storedValue from './stored-value.ts';
import * as unknown from './unknown.ts';
import * as validation from './validation.ts';

const STEPS = {
  ...hold,
  ...capture,
  ...giveBack,
  ...validation,
  ...delivery,
  ...refund,
  ...storedValue,
  ...imports,
  ...unknown,
  ...routing,
  ...reversal,
  ...payout,
  ...source,
  ...plan,
  ...checkout,
};

type Bound<Step> = Step extends (context: Context, ...args: infer Args) => infer Result
  ? (...args: Args) => Result
  : never;

export type Activities = { [Name in keyof typeof STEPS]: Bound<(typeof STEPS)[Name]> };

export function createActivities(contextOf: () => Context): Activities {
  const steps: Record<string, (context: Context, ...args: never[]) => unknown> = STEPS;
  return Object.fromEntries(
    Object.entries(steps).map(([name, step]) => [
      name,
      (...args: never[]) => step(contextOf(), ...args),
    ]),
  ) as unknown as Activities;
}
