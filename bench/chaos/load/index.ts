import type { Random } from '../random.ts';
import { holdChange, lastSeen, type Story } from '../story.ts';
import type { Merchant } from '../system/merchant.ts';
import type { Tally } from '../tally.ts';
import type { Dashboard } from './dashboard.ts';
import { PLOTS, type Plot, WEIGHTS } from './plots.ts';
import type { Scene } from './scene.ts';
import type { Shop } from './shop.ts';

export interface Load {
  shops: Shop[];
  dashboard: Dashboard;
  merchant: Merchant;
  random: Random;
  operations: Tally;
  /** Filled as they begin. */
  stories: Story[];
}

/** Each client takes one order after another through its story, and finishes the one that it is in. */
export async function runLoad(load: Load, clients: number, enough: () => boolean): Promise<void> {
  // One of each comes first, so that the shortest run has them all.
  const opening = Object.keys(PLOTS) as Plot[];
  let begun = 0;
  async function playNext(): Promise<void> {
    begun += 1;
    const scene = setScene(load, `order-${begun}`);
    await PLOTS[opening[begun - 1] ?? scene.random.weighted(WEIGHTS)](scene);
  }
  await Promise.all(
    Array.from({ length: clients }, async () => {
      while (!enough()) await playNext();
    }),
  );
}

/** A story that has a `script` meets no refusal by the merchant, and no empty account. */
export function setScene(
  load: Load,
  orderId: string,
  script?: Pick<Scene, 'shop' | 'token' | 'wait'>,
): Scene {
  const { dashboard, merchant, operations } = load;
  const random = load.random.stream(orderId);
  const shop = script?.shop ?? random.pick(load.shops);
  const customer = random.pick(shop.customers.slice(script ? 1 : 0));
  const prices = {
    cup: 100n + random.amount(2000n),
    pot: 2n + random.amount(6000n),
    tax: random.amount(500n),
  };
  const story: Story = {
    orderId,
    shop: shop.name,
    currency: shop.currency,
    total: 2n * prices.cup + prices.pot + prices.tax,
    points: 0n,
    tokens: [],
    refusedByMerchant: random.chance(script ? 0 : 3),
    manual: false,
    imported: [],
    charges: [],
    atTheBank: {},
    captures: [],
    outside: [],
    edits: [],
    refunds: [],
    appeasements: [],
    returns: [],
    returnedEverything: false,
    errands: [],
  };
  load.stories.push(story);
  if (story.refusedByMerchant) merchant.refuses.add(orderId);
  const usual = { token: undefined, wait: async () => {} };
  const parties = { shop, customer, client: shop.client, dashboard, merchant };
  return { story, prices, ...parties, random, operations, ...usual, ...script };
}

export async function rereadPayments({ shops, stories }: Load): Promise<void> {
  for (const { name, client } of shops)
    for (const story of stories.filter((it) => it.shop === name && holdChange(it)))
      story.reread = await client.follow(`/v1/payments/${lastSeen(story)?.id}`);
}
