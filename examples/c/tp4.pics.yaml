# What the stack in tp4/ declares. Its figures are those of tp4/config.h.
pics: 1
implementation:
  name: tp4 in C
  version: "1"
profile: air-ground
aprl:
  ATN6: yes
roles: [initiator, responder]
max_connections: 256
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
  acknowledgement: 20s
  inactivity: 4500s
  window: 4000s
