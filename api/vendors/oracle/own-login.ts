/** How a member of staff signs in. These routes are our own. */

import { z } from 'zod';
import { changeOwnPassword } from '../../../services/access/change-own-password.ts';
import { completeEnrolment, startEnrolment } from '../../../services/access/enrol-totp.ts';
import type { Route } from '../../http/route.ts';
import { NO_CONTENT, ok, route } from '../../http/route.ts';
import { TotpCode } from '../../http/schemas.ts';
import { ownLoginOf } from '../../http/staff.ts';
import { staff } from './access.ts';
import { NewUser } from './user-request.ts';

const Password = z.string().min(1).max(1024);
const own = { method: 'POST', access: staff('agent'), hasPasswords: true } as const;

export const ownLoginRoutes: Route[] = [
  route({
    ...own,
    path: '/ccagent/v1/me/password',
    name: 'changeOwnPassword',
    summary: 'Change your own password, which ends your other logins',
    audited: true,
    body: z.strictObject({ currentPassword: Password, newPassword: NewUser.shape.password }),
    async handle(call) {
      await changeOwnPassword(call, ownLoginOf(call.caller), call.body);
      return NO_CONTENT;
    },
  }),
  route({
    ...own,
    path: '/ccagent/v1/me/totp',
    name: 'startTotpEnrolment',
    summary: 'Get a secret for an authenticator app. Nothing changes until it is confirmed',
    body: z.strictObject({ password: Password, code: TotpCode }),
    response: z.object({ secret: z.string(), uri: z.string(), enrolmentToken: z.string() }),
    handle: async (call) => ok(await startEnrolment(call, ownLoginOf(call.caller), call.body)),
  }),
  route({
    ...own,
    path: '/ccagent/v1/me/totp/confirm',
    name: 'completeTotpEnrolment',
    summary: "Turn two-factor sign-in on with the app's first code, which ends your other logins",
    audited: true,
    body: z.strictObject({ enrolmentToken: z.string().max(1000), code: z.string().max(100) }),
    response: z.object({
      recoveryCodes: z
        .array(z.string())
        .meta({ description: 'Each works once. They are never shown again.' }),
    }),
    handle: async (call) =>
      ok({ recoveryCodes: await completeEnrolment(call, ownLoginOf(call.caller), call.body) }),
  }),
];
