import { traitsOf } from '../../connectors/processors/index.ts';
import type { Money } from '../../core/money/money.ts';
import type { Movement, News } from '../../core/processors/movement.ts';
import type { Operation } from '../../core/processors/operation.ts';
import { impliedBy, outcomeOf, ownOperationFor } from '../../core/processors/recognize.ts';
import { isOperationKey } from '../../core/recovery/lineage.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { findOperation, findOperationAt } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import type { Vault } from '../../db/secrets.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import type { Context } from '../context.ts';
import { followDispute } from '../disputes/follow-dispute.ts';
import { followOutsideCapture } from '../payments/follow-outside-capture.ts';
import { followOutsideRelease } from '../payments/follow-outside-release.ts';
import { followOutsideRefund } from '../refunds/follow-outside-refund.ts';
import type { LockedCard } from './lock-card.ts';
import { lockCard } from './lock-card.ts';
import { reportOutcome } from './report-outcome.ts';

/** Takes in what a processor has told us. Each piece has a transaction of its own, and so locks one order. */
export async function followNews(
  { database, vault }: Context,
  processor: Ref,
  news: readonly News[],
): Promise<void> {
  for (const piece of news)
    await database.transaction((tx) => followPiece(tx, vault, processor, piece));
}

/** Undefined if it is about nothing that we know of. */
export async function followPiece(
  tx: Tx,
  vault: Vault,
  processor: Ref,
  news: News,
): Promise<{ orderId: string | null } | undefined> {
  if (news.type !== 'outcome') return followMovement(tx, vault, processor, news);
  const operation = await findOperationAt(tx, processor, news.key);
  if (!operation) return undefined;
  // What follows from an outcome can touch the payment, whose lock goes before the operation's.
  if (operation.orderId) await lockOrder(tx, { ...processor, id: operation.orderId });
  await reportOutcome(tx, vault, operation, news.outcome, 'processor event');
  return operation;
}

/**
 * Books a movement once, however often it is reported and whatever was reported before it. One that we
 * asked for is the outcome of that operation. Undefined if it is about no order of ours.
 */
export async function followMovement(
  tx: Tx,
  vault: Vault,
  processor: Ref,
  movement: Movement,
): Promise<{ orderId: string | null } | undefined> {
  const card = await lockCard(tx, processor, movement.authorization);
  const own = await askedFor(tx, processor, card, movement);
  if (own) await reportOutcome(tx, vault, own, outcomeOf(movement), 'processor event');
  else if (card) await followUnasked(tx, vault, card, movement);
  return card ? { orderId: card.order.id } : own;
}

async function askedFor(
  tx: Tx,
  processor: Ref,
  card: LockedCard | undefined,
  movement: Movement,
): Promise<Operation | undefined> {
  if (movement.type === 'dispute') return undefined;
  const keyed = movement.key ? await findOperationAt(tx, processor, movement.key) : undefined;
  const traits = traitsOf(await getProcessor(tx, processor));
  return ownOperationFor(
    movement,
    keyed,
    card?.authorization ?? null,
    card?.operations ?? [],
    traits,
  );
}

async function followUnasked(
  tx: Tx,
  vault: Vault,
  card: LockedCard,
  movement: Movement,
): Promise<void> {
  const { tender, authorization } = card;
  if ('amount' in movement && !movement.amount.isPositive()) return;
  if ('amount' in movement && !movement.amount.isIn(tender.amount.currency))
    return flagOtherCurrency(tx, card, movement);
  // The news that the card was authorized may be lost, or still on its way.
  if (authorization && authorization.state !== 'approved')
    await reportOutcome(
      tx,
      vault,
      authorization,
      impliedBy(movement, authorization),
      'processor event',
    );
  switch (movement.type) {
    case 'refund':
      return followOutsideRefund(tx, card, movement, await forgottenKeyOf(tx, card, movement));
    case 'dispute':
      return followDispute(tx, card, movement);
    case 'capture':
      return followOutsideCapture(tx, card, movement, await forgottenKeyOf(tx, card, movement));
    case 'release':
      return followOutsideRelease(tx, card, movement, await forgottenKeyOf(tx, card, movement));
  }
}

/** A key of ours that no operation has was used after the point to which Postgres has been restored. */
async function forgottenKeyOf(
  tx: Tx,
  { processor }: LockedCard,
  { key }: { key?: string | undefined },
): Promise<string | undefined> {
  if (!isOperationKey(key)) return undefined;
  return (await findOperation(tx, { ...processor, id: key })) ? undefined : key;
}

async function flagOtherCurrency(
  tx: Tx,
  { processor, tender }: LockedCard,
  { type, reference, amount }: Extract<Movement, { amount: Money }>,
): Promise<void> {
  await openAttentionItem(tx, {
    merchantId: processor.merchantId,
    kind: 'outcomeContradicted',
    subjectId: `${processor.id}/${reference}`,
    orderId: tender.orderId,
    message: `The processor reports the ${type} ${reference} of ${amount.describe()}, on a payment in ${tender.amount.currency.code}. It has not been booked.`,
  });
}
