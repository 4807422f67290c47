/** Stories that stop half-way, and send nothing until they are told to go on. So no signal can bring their workflows back. */
import { type Load, setScene } from './index.ts';
import { PLOTS, type Plot } from './plots.ts';
import type { Wait } from './scene.ts';
import type { Shop } from './shop.ts';

export interface LeftOpen {
  kind: string;
  id: string;
}

interface Script {
  plot: Plot;
  stopsAt: Wait;
  token?: string;
}

const SCRIPTS: Record<string, Script> = {
  authorization: { plot: 'manual', stopsAt: 'capture' },
  redirect: { plot: 'automatic', stopsAt: 'bank', token: 'tok_redirect' },
  validation: { plot: 'automatic', stopsAt: 'verdict' },
  payout: { plot: 'payout', stopsAt: 'verdict' },
  externalRefund: { plot: 'imported', stopsAt: 'externalRefund' },
  plan: { plot: 'plan', stopsAt: 'nextCharge' },
  checkout: { plot: 'checkout', stopsAt: 'shopper' },
  dispute: { plot: 'disputed', stopsAt: 'dispute' },
};

/** Bounded, or a product that opens no dispute would keep the run going for ever. */
const TRIES = 5;

/** Resolves once all have stopped. `goOn` resolves once all have ended. */
export async function leaveOpen(
  load: Load,
  name: string,
  copies: number,
): Promise<{ leftOpen: LeftOpen[]; neverOpen: string[]; goOn(): Promise<void> }> {
  const leftOpen: LeftOpen[] = [];
  const neverOpen: string[] = [];
  const playing: Promise<void>[] = [];
  let release = (): void => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });

  /** False if the story has ended before it got there, as when the processor is given up on. */
  function play(orderId: string, kind: string, shop: Shop, script: Script): Promise<boolean> {
    return new Promise((resolve, reject) => {
      let hasStopped = false;
      async function wait(at: Wait, id: string): Promise<void> {
        if (at !== script.stopsAt || hasStopped) return;
        hasStopped = true;
        leftOpen.push({ kind, id });
        resolve(true);
        await released;
      }
      const story = PLOTS[script.plot](
        setScene(load, orderId, { shop, token: script.token ?? 'tok_ok', wait }),
      );
      story.then(() => resolve(false), reject);
      playing.push(story);
    });
  }

  const stopping = Object.entries(SCRIPTS).flatMap(([kind, script], index) => {
    const shops = load.shops.filter(
      (it) => script.stopsAt !== 'verdict' || it.validation === 'postponed',
    );
    return Array.from({ length: copies }, async (_, copy) => {
      const shop = shops[(index + copy) % shops.length] as Shop;
      for (let tries = 1; tries <= TRIES && !shop.client.gaveUp; tries += 1)
        if (await play(`${name}-${kind}-${copy + 1}-${tries}`, kind, shop, script)) return;
      neverOpen.push(kind);
    });
  });
  await Promise.all(stopping);
  return {
    leftOpen,
    neverOpen,
    async goOn() {
      release();
      await Promise.all(playing);
    },
  };
}
