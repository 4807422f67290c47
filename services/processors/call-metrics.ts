/** The API and the workers both call processors, and serve these metrics under the same names. */

export interface ProcessorCall {
  /** Its id. Its name is the merchant's own text. */
  processor: string;
  kind: string;
  operation: string;
  /** An outcome's state, the fault of one that was rejected, or `answered` for a question. */
  outcome: string;
  seconds: number;
}

export type CallRecorder = (call: ProcessorCall) => void;

export const CALL_COUNT = {
  name: 'tenderflow_processor_calls_total',
  help: 'Calls to processors, by outcome.',
};

export const CALL_SECONDS = {
  name: 'tenderflow_processor_call_duration_seconds',
  help: 'Time that a processor took to answer, or until we gave up.',
  buckets: [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30],
};
