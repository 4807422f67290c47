/**
 * Any activity can run again after it has committed, even after later ones have: a crashed worker
 * loses the record of its local activities. So each one reads where things stand from Postgres,
 * under a lock, and does only what is still to do.
 */

import type { Context } from '../services/context.ts';
import { LOCAL_STEPS } from './local.ts';
import { OUTBOUND_STEPS } from './outbound.ts';

/** Steps as a workflow calls them: without their first argument. */
type Bound<Steps> = {
  [Name in keyof Steps]: Steps[Name] extends (given: never, ...args: infer Args) => infer Result
    ? (...args: Args) => Result
    : never;
};

export type LocalActivities = Bound<typeof LOCAL_STEPS>;
export type Activities = Bound<typeof OUTBOUND_STEPS>;

function bind<Given, Steps extends Record<string, (given: Given, ...args: never[]) => unknown>>(
  steps: Steps,
  give: () => Given,
): Bound<Steps> {
  return Object.fromEntries(
    Object.entries(steps).map(([name, step]) => [
      name,
      (...args: never[]) => step(give(), ...args),
    ]),
  ) as Bound<Steps>;
}

export function createActivities(contextOf: () => Context): LocalActivities & Activities {
  return { ...bind(LOCAL_STEPS, () => contextOf().database), ...bind(OUTBOUND_STEPS, contextOf) };
}
