import { movementOf, obstacleTo } from '../../core/reconciliation/booking.ts';
import { Books, standInFor } from '../../core/reconciliation/books.ts';
import { compare } from '../../core/reconciliation/compare.ts';
import { checkComplete } from '../../core/reconciliation/report.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict, required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { findingsOfOrder, getFinding, markBooked } from '../../db/reconciliation/findings.ts';
import { getReconciliation } from '../../db/reconciliation/reconciliations.ts';
import { recordsOfOrders } from '../../db/reconciliation/records.ts';
import type { Vault } from '../../db/secrets.ts';
import { followMovement } from '../processors/follow-movement.ts';

/**
 * Books a row that our books lack. The order's rows are first compared again, under its lock, since
 * an event or another file may have booked the same thing after this file was compared.
 */
export async function bookFinding(tx: Tx, vault: Vault, ref: Ref, position: number): Promise<void> {
  const reconciliation = await getReconciliation(tx, ref);
  checkComplete(reconciliation);
  const { merchantId, processorId, createdAt } = reconciliation;
  const { orderId, booking, note } = await getFinding(tx, ref, position);
  if (booking === null || orderId === null)
    throw conflict('not_bookable', `This finding cannot be booked. ${note ?? ''}`.trim());
  await lockOrder(tx, { merchantId, id: orderId });
  const findings = await findingsOfOrder(tx, ref, orderId);
  const finding = required(
    findings.find((it) => it.position === position),
    'finding',
  );
  if (finding.booking === 'done') return;

  const processor = { merchantId, id: processorId };
  const books = new Books(await recordsOfOrders(tx, processor, [orderId]));
  const rows = findings.flatMap(({ row }) => row ?? []);
  const comparison = required(
    compare(rows, books).find(({ item }) => item.lines.includes(position)),
    'comparison',
  );
  if (comparison.kind === 'matched') return markBooked(tx, ref, finding);
  const obstacle = obstacleTo(comparison, books);
  if (obstacle) throw conflict('not_bookable', obstacle.reason);

  const { lines: _, ...row } = comparison.item;
  const standIn = standInFor(ref.id, row);
  // Files write their dates in too many ways to trust, so this is the latest that it can have been.
  const movement = movementOf(comparison, books, { standIn, occurredAt: createdAt });
  required(await followMovement(tx, vault, processor, movement), 'payment to book it to');
  // From now on the row names what it has booked, which no row like it can then take.
  await markBooked(tx, ref, { ...finding, row: { ...row, reference: movement.reference } });
}
