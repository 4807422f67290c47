/** What a workflow shows of itself in Temporal's lists. */

import {
  type ChildWorkflowOptions,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import { SEARCH_ATTRIBUTES } from '../core/workflows/contracts.ts';

const STATE = { name: SEARCH_ATTRIBUTES.state, type: 'KEYWORD' } as const;
const MERCHANT = { name: SEARCH_ATTRIBUTES.merchant, type: 'KEYWORD' } as const;

/** Each change costs an event, so only outcomes and long waits are shown. */
export function showState<State extends string>(state: State): State {
  const { typedSearchAttributes: shown } = workflowInfo();
  // Without it the namespace lacks our attributes, and setting one would fail the task for good.
  if (shown.get(MERCHANT) && shown.get(STATE) !== state)
    upsertSearchAttributes([{ key: STATE, value: state }]);
  return state;
}

export function childOptions(
  workflowId: string,
  staticSummary: string,
): Pick<ChildWorkflowOptions, 'workflowId' | 'staticSummary' | 'typedSearchAttributes' | 'memo'> {
  const inherited = workflowInfo().typedSearchAttributes.getAll();
  const ours: string[] = [SEARCH_ATTRIBUTES.merchant, SEARCH_ATTRIBUTES.order];
  return {
    workflowId,
    staticSummary,
    memo: workflowInfo().memo,
    typedSearchAttributes: inherited.filter(({ key }) => ours.includes(key.name)),
  };
}
