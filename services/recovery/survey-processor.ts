import type { Movement, News } from '../../core/processors/movement.ts';
import type { ForgottenMoney } from '../../core/recovery/forgotten.ts';
import { underOurKeys } from '../../core/recovery/forgotten.ts';
import { HOUR_MS, later } from '../../core/time.ts';
import type { StoredProcessor } from '../../db/processors/processors.ts';
import { isKnownKey } from '../../db/recovery/forgotten-requests.ts';
import type { Context } from '../context.ts';
import { followPiece } from '../processors/follow-movement.ts';
import { openProcessor } from '../processors/open-processor.ts';

export interface ProcessorSurvey {
  processor: StoredProcessor;
  /** Null if it has listed its movements. */
  trouble: 'cannotList' | { cause: string } | null;
  /** All that is about a payment which Postgres has, and whether the books lack it. */
  known: { news: News; orderId: string | null; isNew: boolean }[];
  /** What has moved under keys of ours, for payments and payouts that Postgres does not have. */
  forgotten: ForgottenMoney[];
}

/** Asks a processor what has moved since a point in time, and holds that against the books. Changes nothing. */
export async function surveyProcessor(
  context: Context,
  processor: StoredProcessor,
  since: Date,
): Promise<ProcessorSurvey> {
  const { database, vault } = context;
  const listed = await listAll(context, processor, since);
  if (!Array.isArray(listed)) return { processor, trouble: listed, known: [], forgotten: [] };
  const [known, unknown] = [[] as ProcessorSurvey['known'], [] as Movement[]];
  for (const news of listed) {
    const found = await database.dryRun(async (tx) => {
      const about = await followPiece(tx, vault, processor, news);
      // Whatever changes the books tells a workflow.
      return about && { news, orderId: about.orderId, isNew: tx.messages.length > 0 };
    });
    if (found) known.push(found);
    else if (news.type !== 'outcome') unknown.push(news);
  }
  const forgotten: ForgottenMoney[] = [];
  for (const money of underOurKeys(unknown))
    if (!(await isKnownKey(database, money.key))) forgotten.push(money);
  return { processor, trouble: null, known, forgotten };
}

async function listAll(
  context: Context,
  processor: StoredProcessor,
  restoredTo: Date,
): Promise<News[] | NonNullable<ProcessorSurvey['trouble']>> {
  const { listMovements } = openProcessor(context, processor);
  if (!listMovements) return 'cannotList';
  // What moved before we followed the processor may have been put right by hand.
  const since = new Date(Math.max(restoredTo.getTime(), processor.followedSince.getTime()));
  const [until, news] = [later(context.clock(), HOUR_MS), [] as News[]];
  let cursor: string | null = null;
  do {
    const page: Awaited<ReturnType<typeof listMovements>> = await listMovements({
      since,
      until,
      cursor,
    });
    if ('cause' in page) return page;
    if (page.cursor !== null && page.cursor === cursor)
      return { cause: 'It gave the same page again.' };
    news.push(...page.news);
    cursor = page.cursor;
  } while (cursor !== null);
  return news;
}
