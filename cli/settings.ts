import { z } from 'zod';
import { isNetwork } from '../connectors/http/address-policy.ts';
import { CommandError } from './command-error.ts';

const whole = (min: number, max: number): z.ZodType<number, unknown> =>
  z.coerce.number({ error: 'must be a number' }).int().min(min).max(max);

const Key = z
  .string()
  .regex(/^[A-Za-z0-9+/]{43}=$/, 'must be 32 bytes in base64: `openssl rand -base64 32`');
const PostgresUrl = z.string().regex(/^postgres(ql)?:\/\//, 'must start with postgres://');
const List = z
  .string()
  .default('')
  .transform((list) => list.split(/[\s,]+/).filter(Boolean));

const Networks = List.refine(
  (networks) => networks.every(isNetwork),
  'must list networks such as 10.1.0.0/16',
);

const Environment = z.object({
  PORT: whole(0, 65_535).optional(),
  HOST: z.string().default('0.0.0.0'),
  DATABASE_URL: PostgresUrl.optional(),
  TENDERFLOW_DIRECT_DATABASE_URL: PostgresUrl.optional(),
  TENDERFLOW_DATA_DIR: z.string().default('.tenderflow'),
  TENDERFLOW_ENCRYPTION_KEY: Key.optional(),
  TENDERFLOW_OLD_ENCRYPTION_KEYS: List.pipe(z.array(Key)),
  TENDERFLOW_ALLOWED_NETWORKS: Networks,
  TENDERFLOW_TRUSTED_PROXIES: Networks,
  TENDERFLOW_PUBLIC_URL: z
    .url({ protocol: /^https?$/, error: 'must be such as https://pay.shop.example', abort: true })
    .refine((url) => new URL(url).pathname === '/', 'must have no path')
    .transform((url) => new URL(url).origin)
    .optional(),
  TENDERFLOW_SMTP_URL: z
    .url({ protocol: /^smtps?$/, error: 'must be such as smtps://user:password@host' })
    .optional(),
  TENDERFLOW_MAIL_FROM: z.string().default('no-reply@localhost'),
  TENDERFLOW_TASK_QUEUE: z.string().default('tenderflow'),
  TENDERFLOW_TEMPORAL_UI_URL: z.url({ protocol: /^https?$/ }).optional(),
  TENDERFLOW_WORKER_METRICS_ADDRESS: z
    .string()
    .regex(/^\S+:\d+$/, 'must be such as 0.0.0.0:9464')
    .optional(),
  TENDERFLOW_RATE_LIMIT: whole(0, 1_000_000).default(500),
  TENDERFLOW_POOL_SIZE: whole(2, 1000).default(10),
  TENDERFLOW_CALLS_PER_MERCHANT: whole(1, 10_000).default(100),
  TENDERFLOW_SWEEP_SECONDS: whole(1, 3600).default(30),
  TENDERFLOW_KEEP_DELIVERY_LOGS_DAYS: whole(1, 36_500).optional(),
  TENDERFLOW_KEEP_IDEMPOTENCY_KEYS_DAYS: whole(1, 36_500).optional(),
  TENDERFLOW_KEEP_ENDED_LOGINS_DAYS: whole(0, 36_500).default(0),
  TENDERFLOW_KEEP_THROTTLES_DAYS: whole(0, 36_500).default(0),
  TENDERFLOW_WAIT_MS: whole(0, 60_000).default(5000),
  TENDERFLOW_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});

export type Settings = z.infer<typeof Environment>;

export const DEFAULT_PORT = 3000;

/** An empty variable counts as unset, since that is what Compose files and CI systems produce. */
export function readSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  const result = Environment.safeParse(
    Object.fromEntries(Object.entries(env).filter(([, value]) => value)),
  );
  if (result.success) return result.data;
  throw new CommandError(
    result.error.issues.map(({ path, message }) => `${String(path[0])}: ${message}.`).join('\n'),
  );
}

export function need<Name extends keyof Settings>(
  settings: Settings,
  name: Name,
): NonNullable<Settings[Name]> {
  const value = settings[name];
  if (value === undefined)
    throw new CommandError(`${name} must be set. docs/operations.md describes it.`);
  return value;
}
