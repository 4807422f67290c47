import { expect, test } from 'vitest';
import {
  isOperationKey,
  isSameRequest,
  lineageOf,
  withoutTimes,
} from '../../core/recovery/lineage.ts';
import { digestOf, idInLineage, newId } from '../../db/ids.ts';
import { operationKey } from '../../services/processors/operation-key.ts';

/** As `echo -n '["mer_1","POST /v1/refunds","k"]' | sha256sum` gives it, with the low five bits of each byte. */
const LINEAGE = 'g4c1507n17zj82';

test('a lineage is the same in every release, since processors keep keys that are made from it', () => {
  expect(digestOf(['mer_1', 'POST /v1/refunds', 'k'])).toBe(LINEAGE);
  expect(operationKey(`ref_01kd2x9q7m${LINEAGE}00`, ['refund', '30.00 USD'])).toBe(
    'op_g4c1507n17zj82rncnhkat2ksp',
  );
});

test('a repeat that is made later has another id, and sends the processor the same key', () => {
  const [first, repeat] = [`ref_01kd2x9q7m${LINEAGE}00`, idInLineage('ref', LINEAGE)];
  expect(repeat).toMatch(new RegExp(`^ref_[0-9a-z]{10}${LINEAGE}00$`));
  expect(repeat).not.toBe(first);
  const key = operationKey(first, ['refund', '30.00 USD']);
  expect(operationKey(repeat, ['refund', '30.00 USD'])).toBe(key);
  expect([isOperationKey(key), lineageOf(key), isSameRequest(repeat, key)]).toEqual([
    true,
    LINEAGE,
    true,
  ]);
});

test('another amount, another record of one request and another request each get another key', () => {
  const keys = [
    operationKey(idInLineage('ref', LINEAGE), ['refund', '30.00 USD']),
    operationKey(idInLineage('ref', LINEAGE), ['refund', '30.01 USD']),
    operationKey(idInLineage('ref', LINEAGE, 1), ['refund', '30.00 USD']),
    operationKey(idInLineage('ref', LINEAGE, 32), ['refund', '30.00 USD']),
    operationKey(idInLineage('ref', digestOf(['another'])), ['refund', '30.00 USD']),
  ];
  expect(new Set(keys).size).toBe(keys.length);
});

test('ids that 0.1.0 made in one millisecond are of different requests, or send different keys', () => {
  const ids = Array.from({ length: 200 }, () => newId('pay'));
  expect(new Set(ids.map((id) => operationKey(id, ['authorize']))).size).toBe(200);
});

test("a path loses the times of our records' ids, and keeps a merchant's own ids whole", () => {
  expect(withoutTimes(`POST /v1/payments/pay_01kd2x9q7m${LINEAGE}00/captures`)).toBe(
    `POST /v1/payments/pay_${LINEAGE}00/captures`,
  );
  expect(withoutTimes('PUT /v1/orders/pay_2026')).toBe('PUT /v1/orders/pay_2026');
  expect(isSameRequest('goodwill-1', 'goodwill-1')).toBe(true);
  expect(isSameRequest('goodwill-1', 'goodwill-2')).toBe(false);
});
