# For `promtool test rules`. Each alert is silent at first, and then fires for the series at fault alone.
rule_files: [../../deploy/alerts.yml]
tests:
  - name: one API goes, and later the last
    interval: 1m
    input_series:
      - series: tenderflow_dependency_up{instance="a"}
        values: 1 stale
      - series: tenderflow_dependency_up{instance="b"}
        values: 1x9 stale
    alert_rule_test:
      - { alertname: TenderflowApiDown, eval_time: 11m, exp_alerts: [] }
      - alertname: TenderflowApiDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No API can be scraped.
              runbook: docs/runbook.md#tenderflowapidown

  - name: a short outage, and then a long one
    interval: 1m
    input_series:
      - series: tenderflow_dependency_up{instance="a", service="temporal"}
        values: 1 0 0 1 0x5
      - series: tenderflow_dependency_up{instance="a", service="postgres"}
        values: 1x9
    alert_rule_test:
      - { alertname: TenderflowDependencyDown, eval_time: 2m, exp_alerts: [] }
      - alertname: TenderflowDependencyDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, service: temporal }
            exp_annotations:
              summary: a cannot use temporal.
              runbook: docs/runbook.md#tenderflowdependencydown

  - name: the worker stops asking for activities
    interval: 1m
    input_series:
      - series: tenderflow_workers_polling{instance="a", type="workflow"}
        values: 1x10
      - series: tenderflow_workers_polling{instance="a", type="activity"}
        values: 1x4 0x5
      - series: tenderflow_workers_polling{instance="b", type="workflow"}
        values: 1x10
      - series: tenderflow_workers_polling{instance="b", type="activity"}
        values: 0x10
    alert_rule_test:
      - { alertname: TenderflowNoWorker, eval_time: 6m, exp_alerts: [] }
      - alertname: TenderflowNoWorker
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No worker polls the task queue.
              runbook: docs/runbook.md#tenderflownoworker

  - name: messages come and go, and then one stays
    interval: 1m
    input_series:
      - series: tenderflow_oldest_outbox_message_age_seconds
        values: 3x4 61+60x5
    alert_rule_test:
      - { alertname: TenderflowOutboxStuck, eval_time: 6m, exp_alerts: [] }
      - alertname: TenderflowOutboxStuck
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: Committed work has not reached Temporal.
              runbook: docs/runbook.md#tenderflowoutboxstuck

  - name: an authorization may wait for days, and a capture may not
    interval: 1m
    input_series:
      - series: tenderflow_oldest_open_payment_age_seconds{state="authorized"}
        values: 400000+60x20
      - series: tenderflow_oldest_open_payment_age_seconds{state="validating"}
        values: 80000+60x20
      - series: tenderflow_oldest_open_payment_age_seconds{state="processing"}
        values: 1x20
      - series: tenderflow_oldest_open_payment_age_seconds{state="capturing"}
        values: 0+60x20
    alert_rule_test:
      - { alertname: TenderflowPaymentStuck, eval_time: 15m, exp_alerts: [] }
      - alertname: TenderflowPaymentStuck
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: critical, state: capturing }
            exp_annotations:
              summary: A payment has been capturing for more than ten minutes.
              runbook: docs/runbook.md#tenderflowpaymentstuck

  - name: probes neither cause it nor hide it
    interval: 1m
    input_series:
      - series: tenderflow_http_request_duration_seconds_count{route="checkReadiness", status="503"}
        values: 0+60x40
      - series: tenderflow_http_request_duration_seconds_count{route="checkHealth", status="200"}
        values: 0+600x40
      - series: tenderflow_http_request_duration_seconds_count{route="createPayment", status="201"}
        values: 0+10x40
      - series: tenderflow_http_request_duration_seconds_count{route="createPayment", status="500"}
        values: 0x20 2+2x19
    alert_rule_test:
      - { alertname: TenderflowServerErrors, eval_time: 25m, exp_alerts: [] }
      - alertname: TenderflowServerErrors
        eval_time: 40m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: More than 5% of requests fail on our side.
              runbook: docs/runbook.md#tenderflowservererrors

  - name: declines, and a single lost reply, are no failure
    interval: 1m
    input_series:
      - series: tenderflow_processor_calls_total{processor="strict", outcome="declined"}
        values: 0+10x40
      - series: tenderflow_processor_calls_total{processor="quiet", outcome="unknown"}
        values: 0x31 1x8
      - series: tenderflow_processor_calls_total{processor="busy", outcome="approved"}
        values: 0+100x40
      - series: tenderflow_processor_calls_total{processor="busy", outcome="unknown"}
        values: 0+5x40
      - series: tenderflow_processor_calls_total{processor="locked", outcome="approved"}
        values: 0+10x20 200x19
      - series: tenderflow_processor_calls_total{processor="locked", outcome="processor_credentials_refused"}
        values: 0x20 10+10x19
    alert_rule_test:
      - { alertname: TenderflowProcessorFailing, eval_time: 25m, exp_alerts: [] }
      - alertname: TenderflowProcessorFailing
        eval_time: 38m
        exp_alerts:
          - exp_labels: { severity: critical, processor: locked }
            exp_annotations:
              summary: More than 20% of the calls to locked fail.
              runbook: docs/runbook.md#tenderflowprocessorfailing

  - name: a fifth of the calls are slow at one processor, and a twentieth at another
    interval: 1m
    input_series:
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="slow", le="5"}
        values: 0+16x20
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="slow", le="10"}
        values: 0+20x20
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="slow", le="+Inf"}
        values: 0+20x20
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="fast", le="5"}
        values: 0+19x20
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="fast", le="10"}
        values: 0+20x20
      - series: tenderflow_processor_call_duration_seconds_bucket{processor="fast", le="+Inf"}
        values: 0+20x20
    alert_rule_test:
      - { alertname: TenderflowProcessorSlow, eval_time: 15m, exp_alerts: [] }
      - alertname: TenderflowProcessorSlow
        eval_time: 17m
        exp_alerts:
          - exp_labels: { severity: warning, processor: slow }
            exp_annotations:
              summary: A tenth of the calls to slow take more than five seconds.
              runbook: docs/runbook.md#tenderflowprocessorslow

  - name: the sweep ends each minute, until the tenth
    interval: 1m
    input_series:
      - series: tenderflow_sweep_finished_timestamp_seconds
        values: 0+60x10 600x30
    alert_rule_test:
      - { alertname: TenderflowSweepLate, eval_time: 30m, exp_alerts: [] }
      - alertname: TenderflowSweepLate
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Nothing has looked for lost workflows in ten minutes.
              runbook: docs/runbook.md#tenderflowsweeplate

  - name: a refund under way is no debt that is forgotten
    interval: 1m
    input_series:
      - series: tenderflow_money_owed{currency="USD", reason="refund"}
        values: 30x70
      - series: tenderflow_money_owed{currency="KWD", reason="order"}
        values: 0.005x70
    alert_rule_test:
      - { alertname: TenderflowMoneyOwed, eval_time: 59m, exp_alerts: [] }
      - alertname: TenderflowMoneyOwed
        eval_time: 60m
        exp_alerts:
          - exp_labels: { severity: warning, currency: KWD }
            exp_annotations:
              summary: Customers are owed KWD that no refund is paying.
              runbook: docs/runbook.md#tenderflowmoneyowed

  - name: debts have an alert of their own, and NaN is no item
    interval: 1m
    input_series:
      - series: tenderflow_attention_items{kind="moneyOwed"}
        values: 1x20
      - series: tenderflow_attention_items{kind="refundFailed"}
        values: 0x20
      - series: tenderflow_attention_items{kind="syncFailed"}
        values: NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN
      - series: tenderflow_attention_items{kind="disputeOpen"}
        values: 2x20
    alert_rule_test:
      - { alertname: TenderflowNeedsAttention, eval_time: 14m, exp_alerts: [] }
      - alertname: TenderflowNeedsAttention
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning, kind: disputeOpen }
            exp_annotations:
              summary: An attention item of the kind disputeOpen waits for a person.
              runbook: docs/runbook.md#tenderflowneedsattention
