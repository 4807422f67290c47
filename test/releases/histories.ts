import { historyToJSON } from '@temporalio/common/proto-utils';

/** Every history on a server. These two calls are the ones that both kinds of server answer. */
export async function historiesOn({ workflowService, workflow }) {
  const found = [];
  for (const list of ['listOpenWorkflowExecutions', 'listClosedWorkflowExecutions']) {
    let nextPageToken = null;
    do {
      const page = await workflowService[list]({ namespace: 'default', nextPageToken });
      for (const { execution, type } of page.executions) {
        const history = await workflow
          .getHandle(execution.workflowId, execution.runId)
          .fetchHistory();
        found.push({
          type: type.name,
          workflowId: execution.workflowId,
          history: JSON.parse(historyToJSON(history), withoutTheMachine),
        });
      }
      ({ nextPageToken } = page);
    } while (nextPageToken?.length);
  }
  return found;
}

const OF_THE_MACHINE = new Set(['identity', 'stackTrace', 'taskQueue', 'workerVersion']);
const withoutTheMachine = (key, value) => (OF_THE_MACHINE.has(key) ? undefined : value);

/** Of the activity, signal or workflow that an event is about. */
export function nameOf(event) {
  const details = Object.entries(event).find(([key]) => key.endsWith('Attributes'))?.[1] ?? {};
  const marker = details.details?.data?.payloads[0].data;
  return marker
    ? JSON.parse(Buffer.from(marker, 'base64').toString()).activity_type
    : (details.signalName ?? (details.activityType ?? details.workflowType)?.name);
}

function stepOf(event) {
  if (/WORKFLOW_TASK|ACTIVITY_TASK_STARTED/.test(event.eventType)) return [];
  return [`${event.eventType} ${nameOf(event) ?? ''}`];
}

/** Few histories that between them hold every pair of consecutive steps that any of them holds. */
export function covering(histories) {
  const candidates = histories.map((recorded) => {
    const steps = recorded.history.events.flatMap(stepOf);
    const pairs = steps.map((step, at) => `${recorded.type}: ${steps[at - 1]} > ${step}`);
    return { recorded, pairs: new Set(pairs), size: recorded.history.events.length };
  });
  const worth = ({ pairs, size }) => pairs.size / size;
  const chosen = [];
  for (;;) {
    const best = candidates.reduce((a, b) => (worth(b) > worth(a) ? b : a));
    if (best.pairs.size === 0) return chosen;
    chosen.push(best.recorded);
    for (const pair of [...best.pairs]) for (const { pairs } of candidates) pairs.delete(pair);
  }
}
