import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { required } from '../../core/refusal.ts';

/** scrypt's N, r and p: 32 MiB a hash, one of the equivalent settings that OWASP lists. */
const COST = '32768,8,3';

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64');
  return ['scrypt', COST, salt, (await derive(password, salt, COST)).toString('base64')].join('$');
}

/** Takes as long without a stored hash, so that timing does not reveal which usernames exist. */
export async function verifyPassword(
  password: string,
  stored: string | undefined,
): Promise<boolean> {
  const [, cost = COST, salt = '', hash] = stored?.split('$') ?? [];
  const derived = await derive(password, salt, cost);
  return hash !== undefined && timingSafeEqual(derived, Buffer.from(hash, 'base64'));
}

/**
 * Node.js has four threads for such work, and also needs them to look up a host and to connect to Postgres.
 * So hashes wait in two queues, and a crowd of logins holds up no payment.
 */
const queues: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];

function derive(password: string, salt: string, cost: string): Promise<Buffer> {
  const key = required(queues.shift(), 'queue').then(() => runScrypt(password, salt, cost));
  queues.push(key.catch(() => {}));
  return key;
}

function runScrypt(password: string, salt: string, cost: string): Promise<Buffer> {
  const [N, r, p] = cost.split(',').map(Number);
  return new Promise((resolve, reject) => {
    // Normalized, because keyboards differ in how they compose the same accented letter.
    scrypt(password.normalize('NFKC'), salt, 32, { N, r, p, maxmem: 2 ** 28 }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
