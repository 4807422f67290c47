import { Runtime } from '@temporalio/worker';
import {
  CALL_COUNT,
  CALL_SECONDS,
  type CallRecorder,
} from '../services/processors/call-metrics.ts';

/** Records with the SDK's meter, so that a worker has one address to scrape. */
export function meteredCalls(also: CallRecorder): CallRecorder {
  const meter = Runtime.instance().metricMeter;
  const count = meter.createCounter(CALL_COUNT.name, undefined, CALL_COUNT.help);
  const time = meter.createHistogram(CALL_SECONDS.name, 'float', undefined, CALL_SECONDS.help);
  return (call) => {
    const { processor, kind, operation, outcome, seconds } = call;
    count.add(1, { processor, kind, operation, outcome });
    time.record(seconds, { processor, kind });
    also(call);
  };
}
