import {
  type ApiRules,
  definitionFor,
  type PropertyInput,
  type PropertyScope,
} from '../../core/appeasements/property-definition.ts';
import { propertiesOf, saveProperty } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';

/** Adds or changes custom properties. Those that are not named stay. */
export async function defineProperties<Input extends PropertyInput>(
  tx: Tx,
  scope: PropertyScope,
  inputs: readonly Input[],
  rules: ApiRules<Input>,
): Promise<void> {
  await lockMerchant(tx, scope.merchantId);
  for (const given of inputs) {
    // Loaded each time, since one input can clash with an earlier one.
    const all = await propertiesOf(tx, scope.merchantId);
    await saveProperty(tx, definitionFor(all, scope, given, rules));
  }
}
