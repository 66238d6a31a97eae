rule_files: [../../../../../../../examples/prometheus-alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'nerfvio_state_seconds_total{instance="good",state="localized"}', values: 0+59x40 }
      - { series: 'nerfvio_state_seconds_total{instance="poor",state="localized"}', values: 0+45x40 }
      - { series: 'nerfvio_state_seconds_total{instance="no-map",state="localized"}', values: 0x40 }
      - { series: 'nerfvio_map_info{instance="good",map="hall",map_id="1"}', values: 1x40 }
      - { series: 'nerfvio_map_info{instance="poor",map="hall",map_id="1"}', values: 1x40 }
      - { series: 'nerfvio_start_time_seconds{instance="good"}', values: 1x20 2x19 }
      - { series: 'nerfvio_start_time_seconds{instance="poor"}', values: 1x10 2x9 3x9 4x9 }
    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="NerfvioSeldomLocalized",instance="poor"}', value: 1 }
          - { labels: '{alertname="NerfvioRestarting",instance="poor"}', value: 1 }
