import { test } from 'vitest';
import { dashboardOf } from '../support/dashboard.ts';
import { useStack } from '../support/stack.ts';
import { CURRENCIES } from './generate.ts';
import { furnish, HttpDriver, type Server } from './http-driver.ts';
import { type Life, live, randomLife, seeds } from './live.ts';
import { AT_THE_PROCESSOR, SCENARIOS } from './scenarios.ts';

const stack = useStack();
const AT_ONCE = 4;

async function openShop(): Promise<Server> {
  const shop = await stack.shop();
  const server = {
    apiUrl: stack.apiUrl,
    apiKey: shop.apiKey,
    supervisorToken: (await shop.staff('supervisor')).token,
    adminToken: (await shop.staff('admin')).token,
    dashboard: dashboardOf(shop),
  };
  await furnish(
    server,
    CURRENCIES.map(([, currencies]) => currencies),
  );
  return server;
}

async function liveAll(lives: Life[]): Promise<void> {
  const [queue, failures] = [lives.values(), [] as Error[]];
  const work = async (): Promise<void> => {
    // A shop each, since a sync reads all that has lately happened at its processor.
    const server = await openShop();
    for (const life of queue)
      await live(life, new HttpDriver(server)).catch((error) => failures.push(error));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  if (failures.length > 0) throw new Error(failures.map(({ message }) => message).join('\n\n'));
}

test('the server agrees with the model on the written lives', () =>
  liveAll([...SCENARIOS, ...AT_THE_PROCESSOR]));

test(
  'the server agrees with the model on random lives',
  () => liveAll(seeds(26).map(randomLife)),
  600_000,
);
