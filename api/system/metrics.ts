import { Counter, collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import {
  CALL_COUNT,
  CALL_SECONDS,
  type CallRecorder,
} from '../../services/processors/call-metrics.ts';
import type { ServerContext } from '../context.ts';
import { readGauges } from './gauges.ts';

export interface Metrics {
  contentType: string;
  scrape(): Promise<string>;
  requests: Histogram<'route' | 'status'>;
  recordCall: CallRecorder;
}

/** No label names a merchant, or holds a merchant's text. */
export function createMetrics(context: ServerContext): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const requests = new Histogram({
    name: 'tenderflow_http_request_duration_seconds',
    help: 'Time to answer a request, by route and status.',
    labelNames: ['route', 'status'] as const,
    registers,
  });
  const calls = new Counter({
    ...CALL_COUNT,
    labelNames: ['processor', 'kind', 'operation', 'outcome'],
    registers,
  });
  const callTime = new Histogram({ ...CALL_SECONDS, labelNames: ['processor', 'kind'], registers });
  let reading: Promise<string> | undefined;
  return {
    contentType: registry.contentType,
    async scrape() {
      // The route needs no credential, so scrapes that come together share one reading.
      reading ??= readGauges(context).finally(() => {
        reading = undefined;
      });
      return (await Promise.all([registry.metrics(), reading])).join('\n');
    },
    requests,
    recordCall(call) {
      const { processor, kind, operation, outcome, seconds } = call;
      calls.inc({ processor, kind, operation, outcome });
      callTime.observe({ processor, kind }, seconds);
      context.recordCall(call);
    },
  };
}
