import type { Child, FC, PropsWithChildren } from 'hono/jsx';
import type { JSX } from 'hono/jsx/jsx-runtime';
import { stringify } from 'lossless-json';
import { parseJson } from '../../../core/json.ts';
import { SEARCH_ATTRIBUTES } from '../../../core/workflows/contracts.ts';
import type { Call } from '../../../db/callbacks/calls.ts';
import type { PageRequest } from '../../../db/conditions.ts';
import { day, sentence } from '../words.ts';
import type { ConsoleContext } from './context.ts';
import { Action, useConsoleContext } from './layout.tsx';

export const Card: FC<PropsWithChildren<{ title?: Child; aside?: Child }>> = ({
  title,
  aside,
  children,
}) => (
  <section class="card">
    {title && (
      <div class="heading">
        <h2>{title}</h2>
        {aside}
      </div>
    )}
    {children}
  </section>
);

interface TableProps<Row> {
  rows: readonly Row[];
  /** By heading. One that starts with `>` is a column of numbers. */
  columns: Record<string, (row: Row) => Child>;
  empty: string;
}

export function Table<Row>({ rows, columns, empty }: TableProps<Row>): JSX.Element {
  if (rows.length === 0) return <p class="empty">{empty}</p>;
  const cells = Object.entries(columns).map(([heading, cell]) => ({
    name: heading.replace('>', ''),
    style: heading.startsWith('>') ? 'number' : undefined,
    cell,
  }));
  return (
    // It scrolls sideways on a phone, which a keyboard must be able to do
    <div class="scroll" tabindex={0}>
      <table>
        <thead>
          <tr>
            {cells.map(({ name, style }) => (
              <th class={style}>{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {cells.map(({ name, cell, style }) => (
                <td class={style} data-label={name}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

const TONES: [RegExp, string][] = [
  [/^(captured|succeeded|complete|delivered|approved|fulfilled|active|matched|given)$/i, 'fine'],
  [/fail|declin|refused|undelivered|revoked|hold/i, 'bad'],
  [/pending|validating|processing|authorized|action|unknown|incomplete|awaiting|_return/i, 'open'],
];

export const State: FC<{ of: string }> = ({ of }) => (
  <span class={`state ${TONES.find(([names]) => names.test(of))?.[1] ?? ''}`}>{sentence(of)}</span>
);

export const When: FC<{ at: Date }> = ({ at }) => (
  <time datetime={at.toISOString()} title="UTC">
    {day(at)}, {at.toISOString().slice(11, 16)}
  </time>
);

export function orderPath(id: string): string {
  return `/console/orders/${encodeURIComponent(id)}`;
}

export const OrderLink: FC<{ id: string | null }> = ({ id }) =>
  id === null ? null : <a href={orderPath(id)}>{id}</a>;

export const CustomerLink: FC<PropsWithChildren<{ id: string | null }>> = ({ id, children }) =>
  id === null ? (
    <span>{children}</span>
  ) : (
    <a href={`/console/customers/${encodeURIComponent(id)}`}>{children ?? id}</a>
  );

/** To one workflow, or to all of an order's. */
export const Workflow: FC<{ id?: string | undefined; orderId?: string }> = ({ id, orderId }) => {
  const { workflowsUrl, merchantId } = useConsoleContext();
  if (!workflowsUrl || (id ?? orderId) === undefined) return null;
  const query = `${SEARCH_ATTRIBUTES.merchant}="${merchantId}" AND ${SEARCH_ATTRIBUTES.order}=${JSON.stringify(orderId)}`;
  const href = id
    ? `${workflowsUrl}/${encodeURIComponent(id)}`
    : `${workflowsUrl}?${new URLSearchParams({ query })}`;
  return (
    <a class="aside" href={href}>
      {id ? 'Workflow' : 'Workflows'}
    </a>
  );
};

/** A form that is one button. */
export const Button: FC<
  PropsWithChildren<{ do: string; values?: Record<string, string | number>; primary?: boolean }>
> = ({ children, primary, ...action }) => (
  <Action {...action} class="inline">
    <button type="submit" class={primary ? 'primary' : undefined}>
      {children}
    </button>
  </Action>
);

export const Select: FC<{
  label: string;
  name: string;
  options: readonly (string | [value: string, label: string])[];
  value?: string | null | undefined;
}> = ({ label, name, options, value }) => (
  <label class="field">
    <span>{label}</span>
    <select name={name}>
      {options.map((option) => {
        const [own, text] = typeof option === 'string' ? [option, sentence(option)] : option;
        return (
          <option value={own} selected={own === value}>
            {text}
          </option>
        );
      })}
    </select>
  </label>
);

export const Area: FC<{ label: string; name: string; value?: string | undefined }> = ({
  label,
  name,
  value,
}) => (
  <label class="field">
    <span>{label}</span>
    <textarea name={name} rows={Math.min(14, Math.max(2, value?.split('\n').length ?? 0))}>
      {value}
    </textarea>
  </label>
);

export const Tabs: FC<{ name: string; options: Record<string, string> }> = ({ name, options }) => {
  const chosen = useConsoleContext().query[name] ?? Object.keys(options)[0];
  return (
    <nav class="tabs" aria-label="Filter">
      {Object.entries(options).map(([value, label]) => (
        <a href={`?${name}=${value}`} aria-current={value === chosen ? 'true' : undefined}>
          {label}
        </a>
      ))}
    </nav>
  );
};

const PAGE_SIZE = 50;

/** Loads one page of a list, and the link to the next. */
export async function pageOf<Row extends { id: string }>(
  { query }: ConsoleContext,
  load: (page: PageRequest) => Promise<Row[]>,
): Promise<{ rows: Row[]; more: Child }> {
  const found = await load({ limit: PAGE_SIZE, cursor: query.before });
  const rows = found.slice(0, PAGE_SIZE);
  return {
    rows,
    more: found.length > PAGE_SIZE && (
      <a href={`?${new URLSearchParams({ ...query, before: rows.at(-1)?.id ?? '' })}`}>Earlier</a>
    ),
  };
}

/** JSON is indented, with its numbers' digits kept. Anything else stays as it was sent. */
function indented(text: string): string {
  try {
    return stringify(parseJson(text), null, 2) ?? text;
  } catch {
    return text;
  }
}

export const Exchange: FC<{ call: Call; open?: boolean }> = ({ call, open }) => (
  <details open={open}>
    <summary>
      <When at={call.at} /> · {call.error ?? `Answered with ${call.status}`}
    </summary>
    <small>Request to {call.url}</small>
    <pre>{indented(call.request) || '(no body)'}</pre>
    <small>Reply</small>
    <pre>{indented(call.reply ?? '') || '(none)'}</pre>
  </details>
);
