import type { Random } from '../random.ts';
import type { Story } from '../story.ts';
import type { Merchant } from '../system/merchant.ts';
import type { Tally } from '../tally.ts';
import type { Client } from './client.ts';
import type { Dashboard } from './dashboard.ts';
import type { Customer, Shop } from './shop.ts';

/** The points at which a story can stand still for as long as it likes. */
export type Wait =
  'capture' | 'bank' | 'verdict' | 'externalRefund' | 'nextCharge' | 'shopper' | 'dispute';

/** What each step of one order's story works with. */
export interface Scene {
  story: Story;
  /** Of the order as it was placed. It has two cups. */
  prices: { cup: bigint; pot: bigint; tax: bigint };
  shop: Shop;
  customer: Customer;
  client: Client;
  dashboard: Dashboard;
  merchant: Merchant;
  random: Random;
  operations: Tally;
  /** The card that must pay, if the story is to get to a certain point. */
  token: string | undefined;
  /** Returns at once, unless this story is to leave the record `id` open here. */
  wait(at: Wait, id: string): Promise<void>;
}
