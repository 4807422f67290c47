import { setTimeout as sleep } from 'node:timers/promises';
import { inParallel, untilClosed } from './measure.ts';
import { CARD, once, Shop } from './shop.ts';
import type { System } from './system.ts';

/** More than a worker lets one merchant's first attempts have. */
const STUCK = 100;

/** Runs the work while another merchant's calls hang, and lets those finish afterwards. */
export type Beside = <T>(work: () => Promise<T>) => Promise<T>;

export async function hangingOn(system: System, what: 'processor' | 'endpoint'): Promise<Beside> {
  let opened = Promise.resolve();
  const url = await system.delayedSandbox(() => opened);
  const shop = await Shop.open(system, what === 'processor' ? url : undefined);
  if (what === 'endpoint')
    await shop.api.call('PUT /v1/endpoints/validation', {
      url: `${url}/merchant/approve`,
      timeoutSeconds: 60,
    });
  return async (work) => {
    const orders = await inParallel(Array.from({ length: STUCK }, () => () => shop.order()));
    const start = new Date();
    let open = (): void => {};
    opened = new Promise((resolve) => {
      open = resolve;
    });
    const answers = orders.map((orderId) =>
      shop.api.call('POST /v1/payments', { orderId, tenders: [CARD] }, once()),
    );
    // Starting them is load like any other. It is their hanging that must cost nothing.
    await sleep(8000);
    const result = await work().finally(open);
    await Promise.all(answers);
    await untilClosed(system, start);
    return result;
  };
}
