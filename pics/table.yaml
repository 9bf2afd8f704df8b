# Table 5.5-1 of the ATN SARPs. Times are seconds unless they have a unit; N is a count.
# To judge by other figures, edit a copy, say in "provenance" where they come from, and pass it with --table.
table: 1
provenance: >-
  Recalled from ICAO Doc 9705 and not checked against it;
  the draft that is judged cites Table 5.5-1 without giving it.
M:  {minimum: 26,  nominal: 400,  maximum: 600}   # NSDU lifetime
E:  {minimum: 1,   nominal: 100,  maximum: 150}   # transit delay
A:  {minimum: 1,   nominal: 20,   maximum: 400}   # acknowledgement time
T1: {minimum: 12,  nominal: 221,  maximum: 300}   # local retransmission time
R:  {minimum: 1,   nominal: 443,  maximum: 2710}  # persistence time
N:  {minimum: 1,   nominal: 3,    maximum: 10}    # number of transmissions
L:  {minimum: 160, nominal: 1263, maximum: 3000}  # time that a reference stays frozen
I:  {minimum: 600, nominal: 4500, maximum: 6000}  # inactivity time
W:  {minimum: 160, nominal: 4000, maximum: 6000}  # window time
