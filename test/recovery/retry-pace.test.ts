import { expect, test } from 'vitest';
import { RetryPace } from '../../worker/retry-pace.ts';

test('a thousand steps with one cause are retried two a second, and delay no step with another', () => {
  const pace = new RetryPace();
  const turns = Array.from({ length: 1000 }, (_, n) =>
    pace.turnOf(`bookRefund ref_${n} is broken`, 0),
  );
  expect([turns[0], turns[1], turns[999]]).toEqual([0, 500, 499_500]);
  expect(pace.turnOf('bookRefund deadlock detected', 0)).toBe(0);
  expect(pace.turnOf('bookRefund ref_1 is broken', 500_000)).toBe(0);
});
