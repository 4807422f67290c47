import { z } from 'zod';
import type { Site } from '../../core/settings/site.ts';
import type { Db } from '../../db/client/connection.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { getSite, saveSite } from '../../db/settings/sites.ts';
import { updateSettings } from '../../services/settings/update-settings.ts';
import { checkScope, keyWith } from '../http/access.ts';
import { ok, type Route, route } from '../http/route.ts';
import { MoneyCode, Name, Origin, TimeZone, WebUrl, Whole, YEAR_SECONDS } from '../http/schemas.ts';

const Settings = z.strictObject({
  authorizationLifetimeSeconds: Whole(1, YEAR_SECONDS),
  externalRefundOverdueSeconds: Whole(1, YEAR_SECONDS),
  settleAppeasementsOutside: z.boolean(),
  nettingPayType: Name.nullable(),
  createOrderForLoggedInAtCheckout: z.boolean(),
  allowedOrigins: z.array(Origin).max(100),
  timeZone: TimeZone,
  requireTwoFactor: z.boolean().meta({ description: 'Changing it needs the scope admin too.' }),
  requireCustomerForSavedTenders: z.boolean(),
});

/** Policies and the email template have routes of their own, in the Admin API. */
async function settingsView(db: Db, merchantId: string): Promise<z.infer<typeof Settings>> {
  return Settings.strip().parse(await getSettings(db, merchantId));
}

export const SiteFields = z.strictObject({
  name: Name,
  url: WebUrl.nullable(),
  active: z.boolean(),
  remorsePeriodSeconds: Whole(0, YEAR_SECONDS),
  allowAlternateCurrency: z.boolean(),
  secondaryCurrency: MoneyCode.nullable(),
  payShippingInSecondaryCurrency: z.boolean(),
  payTaxInSecondaryCurrency: z.boolean(),
});

const off = z.boolean().default(false);

export const SiteRequest = SiteFields.extend({
  url: SiteFields.shape.url.default(null),
  active: SiteFields.shape.active.default(true),
  remorsePeriodSeconds: SiteFields.shape.remorsePeriodSeconds.default(0),
  allowAlternateCurrency: off,
  secondaryCurrency: SiteFields.shape.secondaryCurrency.default(null),
  payShippingInSecondaryCurrency: off,
  payTaxInSecondaryCurrency: off,
});

export const SiteResponse = z.object({ id: z.string(), ...SiteFields.shape }).meta({ id: 'Site' });

export function siteView({ merchantId: _, ...site }: Site): z.infer<typeof SiteResponse> {
  return site;
}

export const merchantRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/settings',
    name: 'getSettings',
    summary: "Read the merchant's settings",
    access: keyWith('read'),
    response: Settings,
    handle: async ({ caller, database }) => ok(await settingsView(database, caller.merchantId)),
  }),
  route({
    method: 'PUT',
    path: '/v1/settings',
    name: 'changeSettings',
    movesNoMoney: true,
    summary: 'Change the settings that are given, and keep the others',
    access: keyWith('settings'),
    body: Settings.partial(),
    response: Settings,
    audited: true,
    async handle({ caller, body, commit, database }) {
      await commit((tx) =>
        updateSettings(tx, caller.merchantId, body, () => checkScope(caller, 'admin')),
      );
      return ok(await settingsView(database, caller.merchantId));
    },
  }),
  route({
    method: 'PUT',
    path: '/v1/sites/{id}',
    name: 'putSite',
    movesNoMoney: true,
    summary: 'Create or replace a site',
    access: keyWith('settings'),
    body: SiteRequest,
    response: SiteResponse,
    audited: true,
    async handle({ ref, body, commit }) {
      await commit((tx) => saveSite(tx, { ...ref, ...body }));
      return ok(siteView({ ...ref, ...body }));
    },
  }),
  route({
    method: 'GET',
    path: '/v1/sites/{id}',
    name: 'getSite',
    summary: 'Read a site',
    access: keyWith('read'),
    response: SiteResponse,
    handle: async ({ ref, database }) => ok(siteView(await getSite(database, ref))),
  }),
];
