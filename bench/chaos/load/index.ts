import { cents, dollars } from '../cents.ts';
import type { Random } from '../random.ts';
import { cardOf, holdChange, lastSeen, type Story } from '../story.ts';
import type { Tally } from '../tally.ts';
import type { Client } from './client.ts';
import type { Dashboard } from './dashboard.ts';
import { giveBack } from './giving-back.ts';
import { meddleWithCharge } from './outside.ts';
import { pay } from './paying.ts';
import type { Customer } from './shop.ts';

export interface Load {
  client: Client;
  dashboard: Dashboard;
  clients: number;
  customers: Customer[];
  /** Filled with the orders that the merchant is to refuse. */
  refuses: Set<string>;
  random: Random;
  operations: Tally;
  enough(): boolean;
}

/** Each client takes one order after another through its story, and finishes the one that it is in. */
export async function runLoad(load: Load): Promise<Story[]> {
  const stories: Story[] = [];
  await Promise.all(
    Array.from({ length: load.clients }, async () => {
      while (!load.enough()) await playOrder(load, stories);
    }),
  );
  return stories;
}

async function playOrder(load: Load, stories: Story[]): Promise<void> {
  const { client, dashboard, operations } = load;
  const orderId = `order-${stories.length + 1}`;
  const random = load.random.stream(orderId);
  const customer = random.pick(load.customers);
  const [cup, pot, tax] = [100n + random.cents(2000n), random.cents(6000n), random.cents(500n)];
  const story: Story = {
    orderId,
    total: 2n * cup + pot + tax,
    tokens: [],
    refusedByMerchant: random.chance(3),
    manual: random.chance(35),
    captures: [],
    outside: [],
    refunds: [],
    appeasements: [],
    returns: [],
    returnedEverything: false,
  };
  stories.push(story);
  if (story.refusedByMerchant) load.refuses.add(orderId);
  const lines = [
    { id: 'cup', name: 'Cup', quantity: 2, unitPrice: dollars(cup) },
    { id: 'pot', name: 'Pot', quantity: 1, unitPrice: dollars(pot) },
  ];
  const body = { currency: 'USD', customerId: customer.id, lines, tax: dollars(tax) };
  await client.demand({ method: 'PUT', path: `/v1/orders/${orderId}`, body });

  const scene = { story, customer, client, dashboard, random, operations };
  await pay(scene);
  const payment = lastSeen(story);
  if (payment?.state !== 'captured' || holdChange(story)) return;
  const card = cardOf(story);
  if (card && cents(card.captured) > 0n && random.chance(30))
    await meddleWithCharge(scene, payment, card);
  else await giveBack(scene, payment);
}

export async function rereadPayments(client: Client, stories: Story[]): Promise<void> {
  for (const story of stories.filter(holdChange))
    story.reread = await client.send({
      method: 'GET',
      path: `/v1/payments/${lastSeen(story)?.id}`,
    });
}
