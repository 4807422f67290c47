import { expect, test } from 'vitest';
import { finished } from '../support/command.ts';
import { newDatabase, useStack } from '../support/stack.ts';

const stack = useStack();

function recover(changes) {
  const { databaseUrl, temporal, encryptionKey } = stack.wiring;
  return finished(['recover', '--restored-to', '2020-01-01T00:00:00Z'], {
    DATABASE_URL: databaseUrl,
    TEMPORAL_ADDRESS: temporal.address,
    TENDERFLOW_TASK_QUEUE: temporal.taskQueue,
    TENDERFLOW_ENCRYPTION_KEY: encryptionKey,
    ...changes,
  });
}

test('recover notices a worker that was left on the database from before the restore', async () => {
  await (await stack.shop()).paidOrder();
  expect(await recover({ DATABASE_URL: await newDatabase() })).toEqual({
    code: 1,
    output: expect.stringMatching(/^A worker is running/),
  });
});

test('a misspelt database or namespace is named, with no stack trace', async () => {
  const misspelt = Object.assign(new URL(stack.wiring.databaseUrl), { pathname: '/misspelt' });
  expect(await recover({ DATABASE_URL: misspelt.href })).toEqual({
    code: 1,
    output: 'The database at DATABASE_URL cannot be used: database "misspelt" does not exist.\n',
  });
  expect(await recover({ TEMPORAL_NAMESPACE: 'misspelt' })).toEqual({
    code: 1,
    output: expect.stringMatching(
      /^Temporal does not have our namespace\. .*misspelt.*\n.*doctor.*\n$/,
    ),
  });
});
