/** Policies and the email template. These routes are our own. */

import { z } from 'zod';
import { getSettings } from '../../../db/settings/merchants.ts';
import { changeEmailTemplate } from '../../../services/appeasements/change-email-template.ts';
import { amendPolicies, setPolicies } from '../../../services/concessions/set-policies.ts';
import { ok, type Route, route } from '../../http/route.ts';
import { Email, Name } from '../../http/schemas.ts';
import { type StaffApi, staff } from './access.ts';
import { Policies } from './policy-request.ts';

const Template = z.strictObject({
  enabled: z.boolean(),
  from: Email.nullable(),
  subject: Name,
  text: z.string().min(1).max(20_000),
  html: z.string().min(1).max(100_000).nullable(),
});

export function policyReadRoute(api: StaffApi): Route {
  return route({
    method: 'GET',
    path: `/cc${api}/v1/appeasementPolicies`,
    name: `${api}GetPolicies`,
    summary: 'Read the limits on what agents give',
    access: staff(api),
    response: Policies,
    handle: async ({ caller, database }) =>
      ok({ policies: (await getSettings(database, caller.merchantId)).policies }),
  });
}

export const appeasementSettingRoutes: Route[] = [
  route({
    method: 'PUT',
    path: '/ccadmin/v1/appeasementPolicies',
    name: 'putPolicies',
    summary: 'Replace the limits on what agents give',
    access: staff('admin'),
    audited: true,
    body: Policies,
    response: Policies,
    async handle({ caller: { merchantId }, body, commit, database }) {
      await commit((tx) => setPolicies(tx, merchantId, body.policies));
      return ok({ policies: (await getSettings(database, merchantId)).policies });
    },
  }),
  route({
    method: 'POST',
    path: '/ccadmin/v1/appeasementPolicies',
    name: 'amendPolicies',
    summary: 'Add or remove single policies, and keep the others',
    access: staff('admin'),
    audited: true,
    body: z
      .strictObject({ add: Policies.shape.policies, remove: Policies.shape.policies })
      .partial(),
    response: Policies,
    async handle({ caller: { merchantId }, body, commit, database }) {
      await commit((tx) => amendPolicies(tx, merchantId, body));
      return ok({ policies: (await getSettings(database, merchantId)).policies });
    },
  }),
  route({
    method: 'GET',
    path: '/ccadmin/v1/appeasementEmail',
    name: 'getEmailTemplate',
    summary: 'Read the template of the email to customers',
    access: staff('admin'),
    response: Template,
    handle: async ({ caller, database }) =>
      ok((await getSettings(database, caller.merchantId)).appeasementEmail),
  }),
  route({
    method: 'PUT',
    path: '/ccadmin/v1/appeasementEmail',
    name: 'changeEmailTemplate',
    movesNoMoney: true,
    summary: "Change the template's members that are given",
    access: staff('admin'),
    audited: true,
    body: Template.partial(),
    response: Template,
    async handle({ caller: { merchantId }, body, commit, database }) {
      await commit((tx) => changeEmailTemplate(tx, merchantId, body));
      return ok((await getSettings(database, merchantId)).appeasementEmail);
    },
  }),
];
