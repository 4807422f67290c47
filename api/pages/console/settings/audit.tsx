import { stringifyJson } from '../../../../core/json.ts';
import { listApiKeys } from '../../../../db/access/api-keys.ts';
import { listAudit } from '../../../../db/access/audit.ts';
import { sentence } from '../../words.ts';
import { Card, pageOf, Table, When } from '../parts.tsx';
import type { Screen } from '../screen.tsx';

export const audit: Screen = {
  path: '/audit',
  role: 'admin',
  title: 'Audit log',
  async show(context) {
    const { database, merchantId } = context;
    const { rows, more } = await pageOf(context, (page) =>
      listAudit(database, { merchantId }, page),
    );
    const keyNames = new Map(
      (await listApiKeys(database, merchantId)).map(({ id, name }) => [id, `Key “${name}”`]),
    );
    return (
      <Card>
        <Table
          rows={rows}
          empty="Nothing has been changed yet."
          columns={{
            When: ({ createdAt }) => <When at={createdAt} />,
            Who: ({ actor }) => keyNames.get(actor) ?? actor,
            What: ({ action, subjectId, details }) => (
              <details>
                <summary>
                  {sentence(action.replace(/^(admin|agent)/, ''))}{' '}
                  <span class="muted">{subjectId === action ? '' : subjectId}</span>
                </summary>
                <pre>{stringifyJson(details)}</pre>
              </details>
            ),
          }}
        />
        {more}
      </Card>
    );
  },
};
