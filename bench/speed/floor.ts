import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { bundleWorkflowCode, DefaultLogger, NativeConnection, Worker } from '@temporalio/worker';
import { pino } from 'pino';
import type { Lifetime } from '../../cli/lifetime.ts';
import { installRuntime } from '../../worker/index.ts';
import type { Operation } from './measure.ts';
import type { System } from './system.ts';

/** What Temporal alone costs: a workflow with one activity that does nothing. */
export async function floorOn(lifetime: Lifetime, system: System): Promise<Operation> {
  installRuntime(pino({ level: 'error' }));
  const taskQueue = 'floor';
  const connection = await NativeConnection.connect({ address: system.temporalAddress });
  const worker = await Worker.create({
    connection,
    taskQueue,
    workflowBundle: await bundleWorkflowCode({
      workflowsPath: fileURLToPath(new URL('floor-workflow.ts', import.meta.url)),
      logger: new DefaultLogger('ERROR'),
    }),
    activities: { nothing: async () => {} },
  });
  const running = worker.run();
  lifetime.atEnd(async () => {
    worker.shutdown();
    await running;
    await connection.close();
  });
  return {
    name: 'The floor',
    prepare: async () => () =>
      system.temporal.workflow.execute('floor', { taskQueue, workflowId: randomUUID() }),
  };
}
