import { readFileSync } from 'node:fs';
import { openSettlementFile } from '../../../connectors/settlement-file/index.ts';
import { rowOf } from '../../../core/reconciliation/entry.ts';
import { Totals } from '../../../core/reconciliation/totals.ts';

export const sample = (layout) => readFileSync(new URL(`${layout}.csv`, import.meta.url), 'utf8');

export async function readFile(content, options = {}, chunkSize = 65_536) {
  const bytes = Buffer.from(content);
  function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
  }
  const file = await openSettlementFile(chunks, options);
  const [rows, totals] = [[], new Totals()];
  for await (const entry of file.entries()) {
    totals.add(entry);
    if (rowOf(entry)) rows.push(rowOf(entry));
  }
  return {
    layout: file.layout,
    warnings: file.warnings,
    rows,
    totals: totals
      .list()
      .map(({ type, name, amount }) => [type, name, amount.describe()].filter(Boolean).join(' ')),
  };
}
