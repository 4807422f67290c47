/** The Agent, Admin and Store APIs, in the shapes of Oracle Commerce. */

import type { Route } from '../../http/route.ts';
import type { Vendor } from '../vendor.ts';
import type { StaffApi } from './access.ts';
import { appeasementSettingRoutes, policyReadRoute } from './appeasement-settings.ts';
import { agentOnlyRoutes, appeasementRoutes } from './appeasements.ts';
import { concessionRoutes } from './concessions.ts';
import { directoryRoutes } from './directory.ts';
import { oracleErrors } from './errors.ts';
import { initiateRoute } from './initiate.ts';
import { itemTypeReadRoute, itemTypeWriteRoutes } from './item-types.ts';
import { loginRoutes } from './login.ts';
import { ownLoginRoutes } from './own-login.ts';
import { pointsRoutes } from './points.ts';
import { adminReasonRoutes, agentReasonRoutes } from './reasons.ts';
import { remainingBalanceRoutes } from './remaining-balance.ts';
import { returnRoutes } from './returns.ts';
import { typeReadRoutes, typeWriteRoutes } from './types.ts';

function onBoth(api: StaffApi): Route[] {
  return [
    ...loginRoutes(api),
    ...appeasementRoutes(api),
    ...returnRoutes(api),
    ...typeReadRoutes(api),
    itemTypeReadRoute(api),
    policyReadRoute(api),
  ];
}

const routes: Record<string, Route[]> = {
  'Agent API': [
    ...onBoth('agent'),
    initiateRoute,
    ...agentOnlyRoutes,
    ...concessionRoutes,
    ...ownLoginRoutes,
    ...agentReasonRoutes,
    remainingBalanceRoutes.agent,
  ],
  'Admin API': [
    ...onBoth('admin'),
    ...typeWriteRoutes,
    ...adminReasonRoutes,
    ...itemTypeWriteRoutes,
    ...appeasementSettingRoutes,
    ...directoryRoutes,
    ...pointsRoutes,
  ],
  'Store API': [
    ...returnRoutes('store'),
    remainingBalanceRoutes.store,
    remainingBalanceRoutes.merchant,
  ],
};

export const oracle: Vendor = {
  routes,
  errors: { paths: /^\/cc(agent|admin|store)\//, format: oracleErrors },
  // Oracle's pages print `/ccadminui` and the like for the same routes.
  canonicalPath: (path) => path.replace(/^(\/cc(?:admin|agent|store))ui\//, '$1/'),
};
