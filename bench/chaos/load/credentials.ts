import { pino } from 'pino';
import { Database } from '../../../db/client/database.ts';
import { Vault } from '../../../db/secrets.ts';
import { newPassword, pointAtSandbox, seedMerchant } from '../../../sandbox/seed.ts';
import type { Cluster } from '../system/cluster.ts';
import type { Credentials } from './client.ts';

export interface Enrolment extends Credentials {
  processorId: string;
}

/** The one step that is not over HTTP: no route makes a merchant. */
export async function enrol(
  { databaseUrl, encryptionKey, apiUrls }: Cluster,
  name: string,
  processorUrl: string,
): Promise<Enrolment> {
  const database = new Database({
    url: databaseUrl,
    poolSize: 2,
    clock: () => new Date(),
    send: async () => {},
    log: pino({ level: 'silent' }),
  });
  const vault = new Vault(encryptionKey);
  const secret = await newPassword();
  const enrolled = await database
    .transaction(async (tx) => {
      const { merchantId, apiKey } = await seedMerchant(tx, name, `${name}-`, secret);
      return { apiKey, processorId: await pointAtSandbox(tx, vault, merchantId, processorUrl) };
    })
    .finally(() => database.close());

  async function logIn(): Promise<string> {
    const form = {
      grant_type: 'password',
      username: `${name}-supervisor`,
      password: secret.password,
    };
    const response = await fetch(`${apiUrls[0]}/ccagent/v1/login`, {
      method: 'POST',
      body: new URLSearchParams(form),
      signal: AbortSignal.timeout(20_000),
    });
    if (!response.ok) throw new Error(`The login answered ${response.status}.`);
    return ((await response.json()) as { access_token: string }).access_token;
  }

  let token = await logIn();
  let renewing: Promise<string> | undefined;
  return {
    ...enrolled,
    async staffToken(expired) {
      if (expired !== token) return token;
      // Shared, because many logins at once would be throttled.
      renewing ??= logIn().finally(() => {
        renewing = undefined;
      });
      token = await renewing;
      return token;
    },
  };
}
