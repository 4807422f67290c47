import { test } from 'vitest';
import { useStack } from '../support/stack.ts';
import { CURRENCIES } from './generate.ts';
import { furnish, HttpDriver } from './http-driver.ts';
import { type Life, live, randomLife, seeds } from './live.ts';
import { SCENARIOS } from './scenarios.ts';

const stack = useStack();
const AT_ONCE = 4;

async function liveAll(lives: Life[]): Promise<void> {
  const shop = await stack.shop();
  const server = {
    apiUrl: stack.apiUrl,
    apiKey: shop.apiKey,
    supervisorToken: (await shop.staff('supervisor')).token,
    adminToken: (await shop.staff('admin')).token,
  };
  await furnish(
    server,
    CURRENCIES.map(([, currencies]) => currencies),
  );
  const [queue, failures] = [lives.values(), [] as Error[]];
  const work = async (): Promise<void> => {
    for (const life of queue)
      await live(life, new HttpDriver(server)).catch((error) => failures.push(error));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  if (failures.length > 0) throw new Error(failures.map(({ message }) => message).join('\n\n'));
}

test('the server agrees with the model on the written lives', () => liveAll(SCENARIOS));

test(
  'the server agrees with the model on random lives',
  () => liveAll(seeds(36).map(randomLife)),
  600_000,
);
