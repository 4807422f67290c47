import { notFound } from '../../../core/refusal.ts';
import type { Page } from '../page.tsx';
import { approvals } from './approvals.tsx';
import { customerScreen } from './customer.tsx';
import { ownLogin } from './me.tsx';
import { attention } from './operator/attention.tsx';
import { deliveries, delivery } from './operator/deliveries.tsx';
import { download, ledger } from './operator/ledger.tsx';
import { reconciliation } from './operator/reconciliation.tsx';
import { reconciliations } from './operator/reconciliations.tsx';
import { validations } from './operator/validations.tsx';
import { orderScreen } from './order/index.tsx';
import { returnScreen } from './order/return.tsx';
import { overview } from './overview.tsx';
import { pagesOf, type Screen } from './screen.tsx';
import { search } from './search.tsx';
import { audit } from './settings/audit.tsx';
import { endpoints } from './settings/endpoints.tsx';
import { keys } from './settings/keys.tsx';
import { policies } from './settings/policies.tsx';
import { processors } from './settings/processors.tsx';
import { reasons } from './settings/reasons.tsx';
import { users } from './settings/users.tsx';
import { signInPages } from './sign-in.tsx';

export const SCREENS: Screen[] = [
  ...[search, orderScreen, returnScreen, customerScreen, approvals, overview, ownLogin],
  ...[
    attention,
    deliveries,
    delivery,
    validations,
    reconciliations,
    reconciliation,
    ledger,
    download,
  ],
  ...[endpoints, processors, users, keys, policies, reasons, audit],
];

export const consolePages: Page[] = [...signInPages, ...SCREENS.flatMap(pagesOf)];

export const noSuchScreen: Page = {
  method: 'GET',
  path: '/console/*',
  name: 'noSuchScreen',
  handle: ({ url }) => Promise.reject(notFound('page', url.pathname)),
};
