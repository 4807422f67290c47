/** Takes the model and the product through the same life, step by step. */
import { inspect } from 'node:util';
import { Dice } from './dice.ts';
import { CURRENCIES, newCart, nextStep, windUp } from './generate.ts';
import type { Cart, Currencies, Driver, Outcome, Step, View } from './life.ts';
import { Shop } from './shop.ts';

export interface Life {
  name: string;
  currencies: Currencies;
  cart: Cart;
  /** Each step is chosen once the model has followed the one before. */
  steps(shop: Shop, driver: Driver): Iterable<Step>;
}

export interface Taken {
  step: Step;
  outcome?: Outcome;
  view?: View;
}

/** Its message is the whole life, up to the step that went wrong. */
export class FailedLife extends Error {
  readonly taken: Taken[];

  constructor(life: Life, taken: Taken[], cause: unknown) {
    super(`${life.name}: ${cause instanceof Error ? cause.message : cause}\n${tell(life, taken)}`, {
      cause,
    });
    this.taken = taken;
  }
}

export function randomLife(seed: number): Life {
  const dice = new Dice(seed);
  return {
    name: `Seed ${seed}`,
    currencies: dice.weighted(CURRENCIES),
    cart: newCart(dice),
    *steps(shop, driver) {
      const length = dice.between(3n, 14n);
      for (let number = 1; number <= length; number++) {
        yield nextStep(dice, shop, number, driver);
        // The shortfall is then kept in each currency apart, which the model does not follow.
        if (shop.hasMixedShortfall) return;
      }
      if (dice.chance(60)) yield* windUp(shop);
    },
  };
}

export async function live(life: Life, driver: Driver): Promise<Taken[]> {
  const shop = new Shop(life.currencies, life.cart);
  const taken: Taken[] = [];
  try {
    await driver.place(life.currencies, life.cart);
    for (const step of life.steps(shop, driver)) {
      const now: Taken = { step };
      const number = taken.push(now);
      now.outcome = await driver.take(step, number);
      now.view = await driver.view();
      shop.follow(step, number, now.outcome, now.view);
    }
  } catch (error) {
    throw new FailedLife(life, taken, error);
  }
  return taken;
}

/** Leaves out what is zero or false. */
function brief(value: unknown): string {
  const isSaid = ([, it]: [string, unknown]): boolean => Boolean(it) && brief(it) !== '{}';
  if (Array.isArray(value)) return `[${value.map(brief).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .filter(isSaid)
    .map(([name, it]) => `${name} ${brief(it)}`)
    .join(', ')}}`;
}

function tell({ currencies, cart }: Life, taken: readonly Taken[]): string {
  const steps = taken.map(({ step: { do: verb, ...details }, outcome = {}, view }, index) => {
    const { breakdowns: _, ...figures } = view ?? {};
    // A correction to zero says something.
    const said = 'corrections' in details ? inspect(details, { breakLength: 200 }) : brief(details);
    return `${index + 1}. ${verb} ${said}\n     ${brief({ ...outcome, ...figures })}`;
  });
  return [`In minor units of ${brief(currencies)}`, `order ${brief(cart)}`, ...steps].join('\n');
}

/** `MODEL_SEED` and `MODEL_LIVES` choose other lives than the usual ones. */
export function seeds(usualCount: number): number[] {
  const { MODEL_SEED = '1', MODEL_LIVES = usualCount } = process.env;
  return Array.from({ length: Number(MODEL_LIVES) }, (_, index) => Number(MODEL_SEED) + index);
}
