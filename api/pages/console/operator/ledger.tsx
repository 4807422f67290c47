import { notFound } from '../../../../core/refusal.ts';
import type { LedgerProblem } from '../../../../db/ledger/check.ts';
import { EXPORTS, exportRows } from '../../../../db/reports/exports.ts';
import { sentence } from '../../words.ts';
import { act } from '../context.ts';
import { csvResponse } from '../csv.ts';
import { Button, Card, Table } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

export const ledger: Screen = {
  path: '/ledger',
  role: 'admin',
  title: 'Ledger',
  show: async (_, result) => (
    <>
      <Card
        title="Check"
        aside={
          <Button do="check" primary>
            Check the ledger
          </Button>
        }
      >
        <p class="muted">
          Works out from the entries alone that the books balance, and that no refund passed its
          limit.
        </p>
        {result}
      </Card>
      <Card title="Export as CSV">
        <div class="buttons">
          {Object.keys(EXPORTS).map((name) => (
            <a class="button" href={`/console/ledger/${name}`} download>
              {sentence(name)}
            </a>
          ))}
        </div>
      </Card>
    </>
  ),
  actions: {
    async check(context) {
      const { problems } = await act<{ problems: LedgerProblem[] }>(context, 'checkLedger');
      if (problems.length === 0)
        return {
          shown: (
            <p class="notice" role="status">
              The books balance, and no refund passed its limit.
            </p>
          ),
        };
      return {
        shown: (
          <Table
            rows={problems}
            empty=""
            columns={{ Problem: ({ code }) => sentence(code), Details: ({ message }) => message }}
          />
        ),
      };
    },
  },
};

export const download: Screen = {
  path: '/ledger/{name}',
  role: 'admin',
  title: 'Export',
  async show({ database, merchantId, params: { name = '' } }) {
    const select = Object.hasOwn(EXPORTS, name) && EXPORTS[name];
    if (!select) throw notFound('export', name);
    return csvResponse(name, exportRows(database, merchantId, select));
  },
};
