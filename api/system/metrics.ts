import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { ATTENTION_KINDS } from '../../core/attention/attention-item.ts';
import { countOpenItems } from '../../db/attention/items.ts';
import { outboxSize } from '../../db/client/outbox.ts';
import type { ApiContext } from '../context.ts';

export interface Metrics {
  registry: Registry;
  requests: Histogram<'route' | 'status'>;
}

/** No label names a merchant or an id, so `/metrics` shows nobody's data. */
export function createMetrics({ database }: ApiContext): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  new Gauge({
    name: 'tenderflow_outbox_messages',
    help: 'Committed messages that Temporal has yet to receive. NaN while Postgres is down.',
    registers: [registry],
    async collect() {
      this.set(await outboxSize(database).catch(() => Number.NaN));
    },
  });
  new Gauge({
    name: 'tenderflow_attention_items',
    help: 'Open items on the needs-attention lists, by kind. NaN while Postgres is down.',
    labelNames: ['kind'] as const,
    registers: [registry],
    async collect() {
      const open = await countOpenItems(database).catch(() => undefined);
      for (const kind of ATTENTION_KINDS)
        this.set({ kind }, open ? (open.find((it) => it.kind === kind)?.count ?? 0) : Number.NaN);
    },
  });
  const requests = new Histogram({
    name: 'tenderflow_http_request_duration_seconds',
    help: 'Time to answer a request, by route and status.',
    labelNames: ['route', 'status'] as const,
    registers: [registry],
  });
  return { registry, requests };
}
