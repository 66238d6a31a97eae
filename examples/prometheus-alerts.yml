# Alert rules for a fleet, whose boxes Prometheus scrapes as the job "nerfvio". See docs/fleet.md.
groups:
  - name: nerfvio
    rules:
      - alert: NerfvioUnreachable
        expr: up{job="nerfvio"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer. Is its robot switched off?"
      - alert: NerfvioUnhealthy
        expr: nerfvio_healthy == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} publishes no poses. Its /healthz says why."
      - alert: NerfvioSeldomLocalized
        expr: >
          rate(nerfvio_state_seconds_total{state="localized"}[15m]) < 0.9
          and ignoring (state, map, map_id) nerfvio_map_info
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is localized for under 90% of the time."
      - alert: NerfvioRestarting
        expr: changes(nerfvio_start_time_seconds[1h]) >= 3
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. See its incidents."
      - alert: NerfvioSensorFaults
        expr: increase(nerfvio_incidents_total{kind="sensor_fault"}[1h]) >= 5
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has sensor faults. Check its cable and its mount."
      - alert: NerfvioDroppingFrames
        expr: rate(nerfvio_dropped_frames_total[10m]) > 0.01 * rate(nerfvio_frames_total[10m])
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} drops over 1% of its frames."
      - alert: NerfvioProblem
        expr: nerfvio_problem == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} names a problem under {{ $labels.part }} in its status."
      - alert: NerfvioMapStale
        expr: nerfvio_map_stale_ratio > 0.3
        for: 1h
        labels: { severity: info }
        annotations:
          summary: "The site no longer looks like the map of {{ $labels.instance }}. Update the map."
      - alert: NerfvioDiskLow
        expr: nerfvio_disk_free_bytes < 2e9
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has under 2 GB free. Delete recordings or logs."
      - alert: NerfvioHot
        expr: nerfvio_temperature_celsius > 85
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is over 85 °C."
