pics: 1
implementation:
  name: "atnconform reference stack (no-karn)"
  version: "1"
profile: air-ground
aprl:
  ATN6: yes
roles: [initiator, responder]
options:
  expedited_data: yes
  congestion_window: yes
  congestion_signal: yes
timers:
  t1_initial: 221s
  t1_min: 12s
  t1_max: 300s
  max_transmissions: 3
  granularity: 1ms
  nsdu_lifetime: 400s
  transit_delay: 100s
  acknowledgement: 20s
  persistence: 443s
  reference_freeze: 1263s
  inactivity: 4500s
  window: 4000s
