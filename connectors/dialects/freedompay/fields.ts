/** A `pg_*` message is a tree of named values. It travels as a query, a form, or XML in a form. */
import { element, writable, type Xml } from '../../http/xml.ts';

export type Fields = [name: string, value: string | Fields][];
export type Pairs = [name: string, value: string][];

const MAX_DEPTH = 8;

/** As PHP reads `a[b]=c` and `a[]=c`. */
export function nested(pairs: Iterable<[string, string]>): Fields {
  const root: Fields = [];
  const branches = new Map<string, Fields>();
  for (const [key, value] of pairs) {
    const [, head = key, brackets = ''] = /^([^[]+)((?:\[[^\]]*\])*)$/.exec(key) ?? [];
    const names = [
      head,
      ...[...brackets.matchAll(/\[([^\]]*)\]/g)].map(([, name = '']) => name),
    ].slice(0, MAX_DEPTH);
    let [level, path] = [root, ''];
    for (const [depth, given] of names.entries()) {
      const name = given === '' && depth > 0 ? String(level.length) : given;
      path += `[${name}]`;
      const known = branches.get(path);
      if (depth === names.length - 1) level.push([name, value]);
      else if (known) level = known;
      else {
        const branch: Fields = [];
        level.push([name, branch]);
        branches.set(path, branch);
        level = branch;
      }
    }
  }
  return root;
}

export function flat(fields: Fields, parent?: string): Pairs {
  return fields.flatMap(([name, value]): Pairs => {
    const key = parent === undefined ? name : `${parent}[${name}]`;
    return typeof value === 'string' ? [[key, value]] : flat(value, key);
  });
}

export function isIndex(name: string): boolean {
  return /^\d+$/.test(name);
}

/** A list becomes a repeated element. */
export function toXml(fields: Fields): Xml[] {
  return fields.flatMap(([name, value]) => {
    if (typeof value === 'string') return element(name.replace(/^(?=[\d-])/, '_'), value);
    return value.every(([key]) => isIndex(key))
      ? toXml(value.map(([, item]) => [name, item]))
      : element(name.replace(/^(?=[\d-])/, '_'), toXml(value));
  });
}

export function fromXml({ children }: Xml): Fields {
  return children.map((node) => [node.name, node.children.length > 0 ? fromXml(node) : node.text]);
}

export function valueIn(fields: Fields, name: string): string | undefined {
  const [, value] = fields.find(([key]) => key === name) ?? [];
  return typeof value === 'string' ? value : undefined;
}

/** Leaves out what has no value. */
export function fieldsOf(values: Record<string, string | null | undefined>): Fields {
  return Object.entries(values).flatMap(
    ([name, value]): Fields => (typeof value === 'string' ? [[name, writable(value)]] : []),
  );
}

/** The merchant's own, under names that PHP and XML leave as they are, and that cannot pass for ours. */
export function ownFields(metadata: Record<string, string>): Fields {
  const tidy = (fields: Fields): Fields =>
    fields.map(([name, value]) => [
      // These three are the only letters that XML forbids in a name.
      name.replace(/[^\p{L}\d_-]|[ªµº]/gu, '_') || '_',
      typeof value === 'string' ? writable(value) : tidy(value),
    ]);
  return tidy(nested(Object.entries(metadata))).filter(([name]) => !name.startsWith('pg_'));
}
