import { type Line, lineStateOf, partsOf } from '../../core/appeasements/appeasement.ts';
import type { Ref } from '../../core/ref.ts';
import type { RefundPart, Split } from '../../core/refunds/refund.ts';
import { findAppeasement } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { saveAppeasement } from './save-appeasement.ts';

/** Keeps an appeasement in step with its money, whoever changed the parts. */
export async function followAppeasement(
  tx: Tx,
  ref: Ref,
  changed: readonly RefundPart[],
  split?: Split,
): Promise<void> {
  const before = await findAppeasement(tx, ref);
  if (!before || !partsOf(before).some((part) => changed.some(({ id }) => id === part.id))) return;
  const lines = before.lines
    .flatMap((line) =>
      split && line.part?.id === split.partId ? splitLine(line, split.piece) : line,
    )
    .map((line): Line => {
      const part = changed.find(({ id }) => id === line.part?.id);
      if (!part) return line;
      const settledOutside = line.settledOutside || part.state === 'confirmed';
      return { ...line, part, state: lineStateOf(part), settledOutside };
    });
  await saveAppeasement(tx, before, { ...before, lines });
}

/** What was paid of a line becomes a line of its own, so that only the rest can be paid again. */
function splitLine(line: Line, piece: RefundPart): Line[] {
  const paid = { id: newId('apr'), amount: piece.amount, part: piece, state: lineStateOf(piece) };
  return [
    { ...line, amount: line.amount.minus(piece.amount) },
    { ...line, ...paid, outsideOrder: 'none' },
  ];
}
