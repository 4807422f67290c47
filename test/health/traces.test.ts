import { Client } from '@temporalio/client';
import { expect, test } from 'vitest';
import { connect } from '../../cli/wiring.ts';
import { sweepOpenWork } from '../../services/recovery/sweep-open-work.ts';
import { card, unique } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

test("a payment's ids reach its delivery, and the workflows that are started again", async () => {
  const stack = await stackForTest({ env: { TENDERFLOW_SWEEP_SECONDS: '3600' } });
  const shop = await stack.shop();
  await shop.endpoint('result', () => 503);
  const orderId = await shop.order();
  const { body, headers } = await shop.post('/v1/payments', {
    orderId,
    tenders: [card()],
    capture: 'manual',
  });
  const ids = { paymentId: body.id, orderId, requestId: headers.get('x-request-id') };
  async function tracesIn(namespace) {
    const { workflow } = new Client({ connection: stack.temporal.connection, namespace });
    const traces = {};
    for await (const { type, memo } of workflow.list({
      query: `TaskQueue = '${stack.wiring.temporal.taskQueue}'`,
    }))
      traces[type] = memo.trace;
    return traces;
  }
  await expect.poll(() => tracesIn('default')).toEqual({ payment: ids, delivery: ids });

  const namespace = unique('ns');
  await stack.temporal.workflowService.registerNamespace({
    namespace,
    workflowExecutionRetentionPeriod: { seconds: 86_400 },
  });
  const empty = connect(stack.lifetime, {
    ...stack.wiring,
    temporal: { ...stack.wiring.temporal, namespace },
  });
  await expect
    .poll(() => sweepOpenWork(empty).then(() => tracesIn(namespace)))
    .toEqual({ payment: ids, delivery: ids });
});
