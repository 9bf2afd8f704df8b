# What the stack under test declares. "atnconform pics init" writes a proforma that explains each entry.
pics: 1
implementation:
  name: my stack
  version: "1"
profile: air-ground
aprl:
  ATN6: yes
roles: [initiator, responder]
options:
  expedited_data: yes
  congestion_window: no
  congestion_signal: no
timers:
  t1_initial: 221s
  t1_min: 12s
  t1_max: 300s
  max_transmissions: 3
  granularity: 1ms
