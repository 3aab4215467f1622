# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Alert rules for Prometheus. The first expects the job to be named srbpf.

groups:
  - name: srbpf
    rules:
      - alert: SrbpfDown
        expr: up{job="srbpf"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "srbpfd on {{ $labels.instance }} does not answer"
          description: "Its programs go on forwarding, but follow no change of routes, neighbours or paths."

      - alert: SrbpfDataplaneBehind
        expr: srbpf_dataplane_synced == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The maps on {{ $labels.instance }} lag behind the configuration or the kernel"
          description: "'srbpf status' gives the fault."

      - alert: SrbpfInterfaceInactive
        expr: srbpf_interface_active == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.interface }} on {{ $labels.instance }} does not forward"
          description: "'srbpf interface show' gives the reason."

      - alert: SrbpfInterfaceFaulty
        expr: srbpf_interface_faulty == 1
        labels: {severity: critical}
        annotations:
          summary: "Frames may go by srbpf unserved on {{ $labels.interface }} on {{ $labels.instance }}"
          description: "'srbpf doctor' gives the cause, and the cure."

      - alert: SrbpfHooksContested
        expr: increase(srbpf_interface_repairs_total[15m]) > 5
        labels: {severity: warning}
        annotations:
          summary: "The programs of {{ $labels.interface }} on {{ $labels.instance }} keep having to be put back"
          description: "The daemon's log says what took them away: another tool, or the driver."

      - alert: SrbpfSidsInactive
        expr: sum by (job, instance) (1 - srbpf_sid_active) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} SIDs on {{ $labels.instance }} do not forward"
          description: "'srbpf sid show' gives the reasons."

      - alert: SrbpfRoutesInactive
        expr: sum by (job, instance) (1 - srbpf_route_active) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} routes on {{ $labels.instance }} do not forward"
          description: "'srbpf route show' gives the reasons."

      - alert: SrbpfPolicyInvalid
        expr: srbpf_policy_active == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Policy {{ $labels.name }} on {{ $labels.instance }} has no valid path"
          description: "Its traffic goes best effort or is dropped. 'srbpf policy show' gives each path's reason."

      - alert: SrbpfSbfdDown
        expr: srbpf_sbfd_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "S-BFD gets no answer along a list of {{ $labels.policy }} on {{ $labels.instance }}"
          description: "List {{ $labels.list }} of the path of preference {{ $labels.preference }} is out of use."

      - alert: SrbpfSbfdFlapping
        expr: increase(srbpf_sbfd_failures_total[15m]) > 5
        labels: {severity: warning}
        annotations:
          summary: "A list of {{ $labels.policy }} on {{ $labels.instance }} keeps failing"
          description: "It is list {{ $labels.list }} of the path of preference {{ $labels.preference }}."

      - alert: SrbpfPathLoss
        expr: rate(srbpf_stamp_lost_total[5m]) / rate(srbpf_stamp_sent_total[5m]) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A list of {{ $labels.policy }} on {{ $labels.instance }} loses {{ $value | humanizePercentage }}"
          description: "It is list {{ $labels.list }} of the path of preference {{ $labels.preference }}, as STAMP measures it."

      - alert: SrbpfFeedDown
        expr: srbpf_feed_active == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Feed {{ $labels.feed }} on {{ $labels.instance }} has lost its source"
          description: "Its objects go when its hold time ends. 'srbpf feed show' gives the reason."

      - alert: SrbpfTableNearlyFull
        expr: srbpf_resource_used / srbpf_resource_limit > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} holds {{ $value | humanizePercentage }} of its limit of {{ $labels.resource }}"
          description: "Past the limit, new entries are refused."

      - alert: SrbpfCannotForward
        expr: rate(srbpf_drops_total{reason=~"inactive|link_down|no_neighbor|no_policy|policy_invalid|unknown_label|unsupported_route|no_loopback|no_room|redirect_failed|loop"}[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} drops {{ $value | humanize }} packets a second as {{ $labels.reason }}"
          description: "'srbpf stats' explains the reason."

      - alert: SrbpfRefusingTraffic
        expr: rate(srbpf_drops_total{reason=~"boundary.*|foreign_source|leak|hmac_.*"}[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refuses {{ $value | humanize }} packets a second as {{ $labels.reason }}"
          description: "A role or a key is wrong, or someone outside is sending to the domain."

      - alert: SrbpfSlowPathOverloaded
        expr: rate(srbpf_drops_total{reason=~"slow_path_busy|neighbor_queue|send_failed"}[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The slow path on {{ $labels.instance }} loses packets as {{ $labels.reason }}"
          description: "Look for an MTU that forces fragmentation, and for neighbours that do not answer."

      - alert: SrbpfInternalError
        expr: increase(srbpf_drops_total{reason="internal"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} dropped packets for a missing map entry"
          description: "This is a bug in srbpf. Restarting the service rebuilds the maps."
