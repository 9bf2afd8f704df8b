pics: 1
implementation:
  name: Aérolien TP4
  version: 2.10
profile: air-ground
aprl:
  ATN6: yes
roles: [initiator, responder]
options:
  expedited_data: yes
  congestion_window: no
address:
  nsap: "470027c158595a00123456000100000000000701"
  tsel: "0202"
timers:
  t1_initial: 100s
  t1_min: 10s
  t1_max: 400s
  max_transmissions: 4
  granularity: 10ms
  inactivity: 900s
