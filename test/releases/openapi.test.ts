import { apiCompare } from 'api-smart-diff';
import { beforeAll, expect, test } from 'vitest';
import { client } from '../support/client.ts';
import { useStack } from '../support/stack.ts';
import { record, recording, releases, snapshot } from './snapshots.ts';

const stack = useStack({ worker: false });
const today = {};
beforeAll(async () => {
  const { servers: _, ...rest } = await client(stack.apiUrl).read('/openapi.json');
  Object.assign(today, rest);
  if (recording) record('openapi', today);
});

/**
 * A response may gain fields and states. The library cannot tell whether a shared schema is sent or
 * received, but it compares that schema again wherever it is used.
 */
const isGain = ({ action, path }) =>
  action === 'add' &&
  (path[0] === 'components' || path[0] === 'webhooks' || path.includes('responses'));

/** Beside what the library counts: a request may not have unknown fields, and clients are made from the names. */
const isBreaking = ({ type, action, path }) =>
  type === 'breaking' ||
  (action === 'remove' &&
    path[0] === 'paths' &&
    ['properties', 'parameters'].includes(path.at(-2))) ||
  (action === 'replace' && path.at(-1) === 'operationId');

const breaks = (before, after) =>
  apiCompare(before, after)
    .diffs.filter((diff) => isBreaking(diff) && !isGain(diff))
    .map(({ action, path }) => `${action} ${path.join(' ')}`);

test.for(releases)('a program written against %s keeps working', (release) => {
  expect(breaks(snapshot(release, 'openapi'), today)).toEqual([]);
});

test('no pattern ends in the flags of a JavaScript regular expression', () => {
  const patterns = JSON.stringify(today).match(/"pattern":"(\\.|[^"])*"/g);
  expect(patterns.filter((pattern) => /\/[a-z]+"$/.test(pattern))).toEqual([]);
});

const resolved = (document, { schema }) =>
  schema.$ref ? document.components.schemas[schema.$ref.split('/').pop()] : schema;
const paying = (document) => document.paths['/v1/payments'].post;
const request = (document) =>
  resolved(document, paying(document).requestBody.content['application/json']);
const reply = (document) =>
  resolved(document, paying(document).responses[201].content['application/json']);

test.for([
  ['a route goes', true, (next) => delete next.paths['/v1/refunds']],
  ['a field of a reply goes', true, (next) => delete reply(next).properties.state],
  [
    'a field changes its type',
    true,
    (next) => Object.assign(reply(next).properties, { id: { type: 'integer' } }),
  ],
  ['an optional field of a request goes', true, (next) => delete request(next).properties.partial],
  ['a query parameter goes', true, (next) => next.paths['/v1/payments'].get.parameters.pop()],
  ['an operation is renamed', true, (next) => Object.assign(paying(next), { operationId: 'pay' })],
  [
    'a field of a shared request schema becomes required',
    true,
    (next) => Object.assign(next.components.schemas.Address, { required: ['city'] }),
  ],
  ['a reply gains a state', false, (next) => reply(next).properties.state.enum.push('disputed')],
  ['a field becomes required', true, (next) => request(next).required.push('returnUrl')],
  [
    'an optional field is added',
    false,
    (next) => Object.assign(request(next).properties, { note: { type: 'string' } }),
  ],
])('when %s, that is a break: %s', ([, expected, change]) => {
  const next = structuredClone(today);
  change(next);
  expect(breaks(today, next).length > 0).toBe(expected);
});
