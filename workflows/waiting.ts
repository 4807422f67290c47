import {
  CancellationScope,
  condition,
  defineSignal,
  setCurrentDetails,
  setHandler,
} from '@temporalio/workflow';
import { WAKE_SIGNAL } from '../core/workflows/contracts.ts';

const wakeSignal = defineSignal<[reason?: string]>(WAKE_SIGNAL);

/** How often this workflow has been woken. Temporal gives each run its own module state. */
let wakes = 0;

/** Returns a test for whether the workflow has been woken since this call. */
export function listen(): () => boolean {
  setHandler(wakeSignal, () => {
    wakes += 1;
  });
  const seen = wakes;
  return () => wakes > seen;
}

export function wasEverWoken(): boolean {
  listen();
  return wakes > 0;
}

export const FOREVER = Number.POSITIVE_INFINITY;

/** Waits for the condition, but not past `untilMs` in workflow time. False if the time ran out. */
export async function waitUntil(
  what: string,
  met: () => boolean,
  untilMs: number,
): Promise<boolean> {
  if (met() || untilMs <= Date.now()) return met();
  setCurrentDetails(`Waiting for ${what}`);
  try {
    if (untilMs !== FOREVER) return await condition(met, untilMs - Date.now(), { summary: what });
    await condition(met);
    return true;
  } finally {
    setCurrentDetails('');
  }
}

export interface Watch<T> {
  what: string;
  look: () => Promise<T>;
  done: (result: T) => boolean;
  /** When to look again unprompted, in workflow time. After the last of these, we give up. */
  atMs: readonly number[];
}

/** Looks now, whenever woken, and at the given times. Returns the last thing that it saw. */
export async function watch<T>({ what, look, done, atMs }: Watch<T>): Promise<T> {
  const times = [...atMs];
  for (;;) {
    const woken = listen();
    const result = await look();
    const [next] = times;
    if (done(result) || next === undefined) return result;
    if (!(await waitUntil(what, woken, next))) times.shift();
  }
}

/**
 * Money steps are never interrupted half-way. A cancellation from Temporal runs `onCancel`, which
 * records the wish in Postgres, and the workflow then winds down as it would for any other reason.
 */
export async function uninterrupted<T>(
  work: () => Promise<T>,
  onCancel: () => Promise<unknown> = async () => {},
): Promise<T> {
  let canceling: Promise<unknown> | undefined;
  CancellationScope.current().cancelRequested.catch(() => {
    canceling = CancellationScope.nonCancellable(onCancel);
  });
  const result = await CancellationScope.nonCancellable(work);
  await canceling;
  return result;
}

/** Does the work, and again for as long as the workflow is woken while it is at it. */
export async function untilQuiet(work: () => Promise<unknown>): Promise<void> {
  await uninterrupted(async () => {
    let woken: () => boolean;
    do {
      woken = listen();
      await work();
    } while (woken());
  });
}
