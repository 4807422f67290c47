import type { FC } from 'hono/jsx';
import type { Currency } from '../../../../core/money/currency.ts';
import { Money } from '../../../../core/money/money.ts';
import { shown } from '../../../../core/money/price-format.ts';
import { TENDER_NAMES } from '../../words.ts';
import { State, Table } from '../parts.tsx';
import type { OrderFile } from './file.ts';

/** What was paid, cut into what has gone back, what is on its way, and what still can. */
const Bar: FC<{ file: OrderFile; currency: Currency }> = ({
  file: { limit, balance },
  currency,
}) => {
  const { paid, refunded, reserved, authorized } = limit.totals(currency);
  const parts = { Refunded: refunded, Reserved: reserved, Refundable: limit.left(currency) };
  const whole = Money.sum(Object.values(parts), currency);
  const percent = (amount: Money): string =>
    `${whole.isZero() ? 0 : amount.minor.times(100).div(whole.minor).toFixed(2)}%`;
  const others = Object.entries({
    Authorized: authorized,
    Due: balance.due(currency),
    Owed: Money.sumIn(balance.toRepay, currency),
  }).filter(([, amount]) => amount.isPositive());
  return (
    <>
      <dl class="figures">
        {[['Paid', paid] as const, ...Object.entries(parts), ...others].map(([name, amount]) => (
          <div>
            <dt class={name in parts ? `key ${name.toLowerCase()}` : undefined}>{name}</dt>
            <dd>{shown(amount)}</dd>
          </div>
        ))}
      </dl>
      <svg class="bar" aria-hidden="true">
        {Object.entries(parts).map(([name, amount], index) => (
          <rect
            class={name.toLowerCase()}
            x={percent(Money.sum(Object.values(parts).slice(0, index), currency))}
            width={percent(amount)}
            height="100%"
          />
        ))}
      </svg>
    </>
  );
};

export const MoneyOf: FC<{ file: OrderFile }> = ({ file }) => {
  const { order, limit } = file;
  const currencies = Money.sumsOf([
    Money.zero(order.currency),
    ...limit.tenders.map(({ amount }) => amount),
  ]);
  return (
    <>
      {currencies.map(({ currency }) => (
        <Bar file={file} currency={currency} />
      ))}
      <Table
        rows={limit.tenders.filter(({ state }) => state !== 'unused')}
        empty="Nothing has been paid."
        columns={{
          Tender: ({ type, responseCode }) => (
            <>
              {TENDER_NAMES[type]}
              <small>{responseCode}</small>
            </>
          ),
          State: ({ state }) => <State of={state} />,
          '>Amount': ({ amount }) => shown(amount),
          '>Refunded': ({ id, amount }) => shown(limit.totals(amount.currency, id).refunded),
          '>Refundable': ({ id, amount }) => shown(limit.left(amount.currency, id)),
        }}
      />
    </>
  );
};
