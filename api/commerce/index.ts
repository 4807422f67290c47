/** The Agent and Admin APIs, in the shapes of Oracle Commerce. */
import type { Route } from '../http/route.ts';
import { appeasementRoutes, submitRoutes } from './appeasements.ts';
import { initiateRoute } from './initiate.ts';
import { loginRoutes } from './login.ts';

export const commerceRoutes: Record<string, Route[]> = {
  'Agent API': [
    ...loginRoutes('agent'),
    initiateRoute,
    ...submitRoutes,
    ...appeasementRoutes('agent'),
  ],
  'Admin API': [...loginRoutes('admin'), ...appeasementRoutes('admin')],
};
