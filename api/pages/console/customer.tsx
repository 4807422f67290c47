import { available, stateOfAccount } from '../../../core/accounts/account.ts';
import type { ConcessionView } from '../../../core/concessions/view.ts';
import { shown } from '../../../core/money/price-format.ts';
import { listAccounts } from '../../../db/accounts/accounts.ts';
import { getCustomer } from '../../../db/customers/customers.ts';
import { Field } from '../parts.tsx';
import { TENDER_NAMES } from '../words.ts';
import { act } from './context.ts';
import { filledIn } from './forms.ts';
import { Action } from './layout.tsx';
import { Card, State, Table } from './parts.tsx';
import type { Screen } from './screen.tsx';

export const customerScreen: Screen = {
  path: '/customers/{id}',
  role: 'agent',
  title: ({ params }) => `Customer ${params.id}`,
  async show({ database, merchantId, params: { id = '' }, role, form, clock }) {
    const { firstName, lastName, email } = await getCustomer(database, { merchantId, id });
    const accounts = await listAccounts(database, { merchantId, customerId: id }, { limit: 100 });
    return (
      <>
        <p class="byline">
          <b>
            {firstName} {lastName}
          </b>{' '}
          <span>{email}</span>
        </p>
        <div class="halves">
          <Card title="Balances">
            <Table
              rows={accounts}
              empty="The customer has no credit, points or gift cards."
              columns={{
                Kind: ({ type }) => TENDER_NAMES[type],
                State: (account) => <State of={stateOfAccount(account, clock())} />,
                '>Available': (account) => shown(available(account, clock())),
              }}
            />
          </Card>
          {role === 'admin' && (
            <Card title="Give store credit or points">
              <Action do="give">
                <div class="pair">
                  <Field
                    label="Amount"
                    name="amount"
                    inputmode="decimal"
                    value={form.amount}
                    required
                  />
                  <Field
                    label="Currency"
                    name="currency"
                    value={form.currency ?? accounts[0]?.balance.currency.code}
                    required
                  />
                </div>
                <Field label="Why" name="reason" value={form.reason} autocomplete="off" required />
                <button type="submit" class="primary">
                  Give
                </button>
              </Action>
            </Card>
          )}
        </div>
      </>
    );
  },
  actions: {
    async give(context) {
      const body = {
        customerId: context.params.id,
        ...filledIn(context, 'amount', 'currency', 'reason'),
      };
      const { state } = await act<ConcessionView>(context, 'giveValue', { body });
      return state === 'pendingApproval'
        ? 'It waits for a second person’s approval.'
        : 'It has been given.';
    },
  },
};
