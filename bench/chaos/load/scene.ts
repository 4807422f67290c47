import type { Random } from '../random.ts';
import type { Story } from '../story.ts';
import type { Tally } from '../tally.ts';
import type { Client } from './client.ts';
import type { Dashboard } from './dashboard.ts';
import type { Customer } from './shop.ts';

/** What each step of one order's story works with. */
export interface Scene {
  story: Story;
  customer: Customer;
  client: Client;
  dashboard: Dashboard;
  random: Random;
  operations: Tally;
}
