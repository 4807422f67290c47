import { SECOND_MS } from '../../core/time.ts';
import { carriesNotifications, countSecrets, isReadOnly } from '../../db/health/probes.ts';
import { missingMigrations } from '../../db/schema/migrations.ts';
import { causeOf } from '../cause.ts';
import { type Check, type Finding, ok, warning, wrong } from './check.ts';

/** A notification that has not come by then will not. */
const NOTIFICATION_MS = 2 * SECOND_MS;

export const postgres: Check = {
  name: 'Postgres',
  run: ({ database }) =>
    isReadOnly(database).then(
      (readOnly) =>
        readOnly
          ? wrong('It is read-only.', 'Point DATABASE_URL at the primary, as a user who may write.')
          : ok('It answers.'),
      (error: unknown) =>
        wrong(causeOf(error), 'Start it, or correct the host, user and database in DATABASE_URL.'),
    ),
};

export const schema: Check = {
  name: 'Schema',
  needs: [postgres],
  async run({ database }) {
    const missing = await missingMigrations(database);
    return missing.length > 0
      ? wrong(`The database lacks ${missing.join(', ')}.`, 'Run `tenderflow migrate`.')
      : ok('It is up to date.');
  },
};

export const notifications: Check = {
  name: 'Notifications',
  needs: [postgres],
  async run({ database, wiring: { databaseUrl, directDatabaseUrl } }) {
    const remedy =
      'Set TENDERFLOW_DIRECT_DATABASE_URL to the same database, with no pooler in transaction mode between.';
    const url = directDatabaseUrl ?? databaseUrl;
    // Migrations go by the direct URL too, so one that leads elsewhere is worse than none.
    const fault = directDatabaseUrl ? wrong : warning;
    return carriesNotifications(database, url, NOTIFICATION_MS).then(
      (isHeard) =>
        isHeard
          ? ok('LISTEN works.')
          : fault('LISTEN hears nothing, so requests are answered up to a second late.', remedy),
      (error: unknown) => fault(causeOf(error), remedy),
    );
  },
};

export const encryptionKey: Check = {
  name: 'Encryption key',
  needs: [schema],
  async run({ database, vault }) {
    const findings = (await countSecrets(database))
      .filter(({ prefix }) => prefix !== vault.prefix)
      .map(
        ({ prefix, count }): Finding =>
          vault.canOpen(prefix)
            ? warning(
                `Secrets that are sealed under an old key: ${count}.`,
                'Run `tenderflow reencrypt` before you drop that key.',
              )
            : wrong(
                `Secrets that are sealed under a key that is not set here: ${count}.`,
                'Put that key in TENDERFLOW_ENCRYPTION_KEY or TENDERFLOW_OLD_ENCRYPTION_KEYS.',
              ),
      );
    return findings.length > 0 ? findings : ok('No stored secret needs another.');
  },
};
