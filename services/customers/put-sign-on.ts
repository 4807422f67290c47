import type { SignOnSecrets, SignOnSettings } from '../../core/customers/sign-on.ts';
import type { Ref } from '../../core/ref.ts';
import { invalid } from '../../core/refusal.ts';
import { saveSignOn } from '../../db/customers/sign-on.ts';
import { getSite } from '../../db/settings/sites.ts';
import type { SettingsContext, UnitOfWork } from '../context.ts';

export async function putSignOn(
  { http, vault, dev, commit }: SettingsContext & UnitOfWork,
  site: Ref,
  settings: SignOnSettings,
  secrets: SignOnSecrets,
): Promise<void> {
  const fault = http.secureFaultOf(settings.url, dev);
  if (fault) throw invalid('invalid_request', `url ${fault}.`, 'url');
  await commit(async (tx) => saveSignOn(tx, vault, await getSite(tx, site), settings, secrets));
}
