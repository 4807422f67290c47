import { randomBytes } from 'node:crypto';
import { Settings } from '../connectors/processors/external-payment-service/config.ts';
import { ROLES, type Role, SCOPES } from '../core/access/access.ts';
import { DIRECTIONS } from '../core/processors/routing.ts';
import { createApiKey } from '../db/access/api-keys.ts';
import type { Db } from '../db/client/connection.ts';
import type { Tx } from '../db/client/database.ts';
import { saveCustomer } from '../db/customers/customers.ts';
import { newId } from '../db/ids.ts';
import { tendersOfOrder } from '../db/payments/tenders.ts';
import { findProcessor, saveProcessor } from '../db/processors/processors.ts';
import type { Vault } from '../db/secrets.ts';
import { addHashedUser } from '../services/access/add-user.ts';
import { hashPassword } from '../services/access/passwords.ts';
import { createOrder } from '../services/orders/create-order.ts';
import { createMerchant } from '../services/settings/create-merchant.ts';
import { CREDENTIALS } from './credentials.ts';

export interface SeededMerchant {
  merchantId: string;
  apiKey: string;
  users: { username: string; password: string; role: Role }[];
}

export interface Password {
  password: string;
  hash: string;
}

export async function newPassword(): Promise<Password> {
  const password = randomBytes(12).toString('base64url');
  return { password, hash: await hashPassword(password) };
}

/** A merchant with a key that may do everything, and a user of each role named `prefix` + role. */
export async function seedMerchant(
  tx: Tx,
  name: string,
  prefix: string,
  { password, hash }: Password,
): Promise<SeededMerchant> {
  const merchantId = await createMerchant(tx, name);
  const users = ROLES.map((role) => ({ username: `${prefix}${role}`, password, role }));
  for (const { username, role } of users)
    await addHashedUser(tx, merchantId, { username, role }, hash);
  return { merchantId, apiKey: await createApiKey(tx, merchantId, 'Sandbox', SCOPES), users };
}

/** Run at every start, because the sandbox's port can change. Returns the processor's id. */
export async function pointAtSandbox(
  db: Db,
  vault: Vault,
  merchantId: string,
  urlPrefix: string,
): Promise<string> {
  const { user, ...secrets } = CREDENTIALS;
  const before = await findProcessor(db, { merchantId, name: 'sandbox' });
  const routing = {
    active: true,
    tags: [],
    currencies: [],
    payTypes: [],
    directions: [...DIRECTIONS],
  };
  const defaults = {
    user,
    resubmitDeposits: false,
    listsMovements: true,
    deletesTokens: true,
    responseCodes: { DECLINED: {}, UNKNOWN_TOKEN: {}, NOT_ON_HOLD: {}, NOT_DEPOSITED: {} },
  };
  // Any processor that the merchant adds goes before it.
  const processor = {
    merchantId,
    id: newId('prc'),
    name: 'sandbox',
    kind: 'externalPaymentService',
    priority: -1,
    ...routing,
    ...before,
  };
  const settings = Settings.parse({ ...defaults, ...before?.settings, urlPrefix });
  await saveProcessor(db, {
    ...processor,
    settings,
    sealedSecrets: vault.seal(merchantId, JSON.stringify(secrets)),
  });
  return processor.id;
}

/** An order with no payment yet, for the request that start-up prints. Returns its id. */
export async function seedOrder(tx: Tx, merchantId: string): Promise<string> {
  let number = 1;
  while ((await tendersOfOrder(tx, { merchantId, id: `sample-${number}` })).length > 0) number += 1;
  const id = `sample-${number}`;
  const customer = { merchantId, id: 'sample-customer', email: 'customer@example.com' };
  await saveCustomer(tx, { ...customer, firstName: 'Sample', lastName: 'Customer' });
  await createOrder(
    tx,
    { merchantId, id },
    {
      customerId: customer.id,
      state: 'submitted',
      currency: 'USD',
      lines: [{ id: 'kettle', name: 'Kettle', quantity: 1, unitPrice: '49.99' }],
      shipping: '0',
      tax: '0',
      discount: '0',
    },
  );
  return id;
}
