import type { Entry, EntryType, LayoutName } from '../../../core/reconciliation/entry.ts';
import type { Row } from '../row.ts';

/** The columns that tell a row from a note or a sum. */
export type Common = 'reference' | 'type' | 'amount' | 'currency';

export interface Layout<Own extends string = string> {
  name: LayoutName;
  /** By column, the headings that mean it, best first. */
  headings: Record<Common | Own, string[]>;
  /** The columns that can show the decimal mark. */
  amounts: readonly (Common | Own)[];
  fits(has: (column: Common | Own) => boolean): boolean;
  /** By optional column, what is lost without it. */
  warnings?: Partial<Record<Common | Own, string>>;
  /** Undefined for a row that moved no money. */
  read(row: Row<Common | Own>): Entry | undefined;
}

/** In a heading or a type, case, spaces and punctuation do not count. */
export function simplified(name: string): string {
  return name.toLowerCase().replace(/[^a-z]/g, '');
}

/** Makes a look-up from each type's names, which are separated by commas. */
export function vocabulary<Type extends string = EntryType>(
  names: Partial<Record<Type, string>>,
): (name: string) => Type | undefined {
  const types = new Map<string, Type>();
  for (const [type, list] of Object.entries(names) as [Type, string][])
    for (const name of list.split(',')) types.set(simplified(name), type);
  return (name) => types.get(simplified(name));
}
