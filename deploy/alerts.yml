# Prometheus alert rules. Scrape /metrics of every API, and TENDERFLOW_WORKER_METRICS_ADDRESS of every worker.
# What is read from Postgres and Temporal is the same on every API, so `max` makes one alert of it.
groups:
  - name: tenderflow
    rules:
      - alert: TenderflowApiDown
        expr: absent(tenderflow_dependency_up)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No API can be scraped.
          runbook: docs/runbook.md#tenderflowapidown

      - alert: TenderflowDependencyDown
        expr: tenderflow_dependency_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot use {{ $labels.service }}."
          runbook: docs/runbook.md#tenderflowdependencydown

      - alert: TenderflowNoWorker
        expr: max(min without (type) (tenderflow_workers_polling)) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker polls the task queue.
          runbook: docs/runbook.md#tenderflownoworker

      - alert: TenderflowOutboxStuck
        expr: max(tenderflow_oldest_outbox_message_age_seconds) > 60
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Committed work has not reached Temporal.
          runbook: docs/runbook.md#tenderflowoutboxstuck

      # In its other states a payment waits for the merchant or the customer, and has a deadline.
      - alert: TenderflowPaymentStuck
        expr: max by (state) (tenderflow_oldest_open_payment_age_seconds{state=~"processing|capturing|stopping"}) > 600
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A payment has been {{ $labels.state }} for more than ten minutes.
          runbook: docs/runbook.md#tenderflowpaymentstuck

      - alert: TenderflowServerErrors
        expr: |
          sum(rate(tenderflow_http_request_duration_seconds_count{status=~"5..", route!~"checkHealth|checkReadiness|getMetrics"}[5m]))
            / sum(rate(tenderflow_http_request_duration_seconds_count{route!~"checkHealth|checkReadiness|getMetrics"}[5m])) > 0.05
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: More than 5% of requests fail on our side.
          runbook: docs/runbook.md#tenderflowservererrors

      # A decline is an answer, and so is an amount below the minimum.
      - alert: TenderflowProcessorFailing
        expr: |
          (sum by (processor) (increase(tenderflow_processor_calls_total{outcome=~"unknown|processor_.*"}[10m])) > 2)
            / sum by (processor) (increase(tenderflow_processor_calls_total[10m])) > 0.2
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: More than 20% of the calls to {{ $labels.processor }} fail.
          runbook: docs/runbook.md#tenderflowprocessorfailing

      - alert: TenderflowProcessorSlow
        expr: histogram_quantile(0.9, sum by (processor, le) (rate(tenderflow_processor_call_duration_seconds_bucket[10m]))) > 5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A tenth of the calls to {{ $labels.processor }} take more than five seconds.
          runbook: docs/runbook.md#tenderflowprocessorslow

      - alert: TenderflowSweepLate
        expr: time() - max(tenderflow_sweep_finished_timestamp_seconds) > 600
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Nothing has looked for lost workflows in ten minutes.
          runbook: docs/runbook.md#tenderflowsweeplate

      - alert: TenderflowMoneyOwed
        expr: max by (currency) (tenderflow_money_owed{reason="order"}) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Customers are owed {{ $labels.currency }} that no refund is paying.
          runbook: docs/runbook.md#tenderflowmoneyowed

      - alert: TenderflowNeedsAttention
        expr: max by (kind) (tenderflow_attention_items{kind!="moneyOwed"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: An attention item of the kind {{ $labels.kind }} waits for a person.
          runbook: docs/runbook.md#tenderflowneedsattention
