import { newSigner } from '../../connectors/pkcs7.ts';
import type { Signer } from '../../core/callbacks/endpoint.ts';
import { required } from '../../core/refusal.ts';
import { findSigner, keepSigner } from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Context } from '../context.ts';

/** The merchant's key for PKCS#7, which is made when it is first needed. */
export async function ensureSigner(
  db: Db,
  { vault, clock }: Context,
  merchantId: string,
): Promise<Signer> {
  const found = await findSigner(db, vault, merchantId);
  if (found) return found;
  await keepSigner(db, vault, merchantId, await newSigner(clock()));
  return required(await findSigner(db, vault, merchantId), 'signing key');
}
