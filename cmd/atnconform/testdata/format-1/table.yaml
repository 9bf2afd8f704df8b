table: 1
provenance: "Recalled from ICAO Doc 9705 and not checked against it; the draft that is judged cites Table 5.5-1 without giving it."
M:
  minimum: 26s
  nominal: 400s
  maximum: 600s
E:
  minimum: 1s
  nominal: 100s
  maximum: 150s
A:
  minimum: 1s
  nominal: 20s
  maximum: 400s
T1:
  minimum: 12s
  nominal: 221s
  maximum: 300s
R:
  minimum: 1s
  nominal: 443s
  maximum: 2710s
N:
  minimum: 1
  nominal: 3
  maximum: 10
L:
  minimum: 160s
  nominal: 1263s
  maximum: 3000s
I:
  minimum: 600s
  nominal: 4500s
  maximum: 6000s
W:
  minimum: 160s
  nominal: 4000s
  maximum: 6000s
