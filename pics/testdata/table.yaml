provenance: Made up for the tests.
M:  {minimum: 10,  nominal: 200,  maximum: 500}
E:  {minimum: 2,   nominal: 45,   maximum: 90}
A:  {minimum: 2,   nominal: 9,    maximum: 50}
T1: {minimum: 10,  nominal: 100,  maximum: 400}
R:  {minimum: 5,   nominal: 301,  maximum: 2000}
N:  {minimum: 2,   nominal: 4,    maximum: 8}
L:  {minimum: 100, nominal: 710,  maximum: 2000}
I:  {minimum: 500, nominal: 900,  maximum: 5000}
W:  {minimum: 100, nominal: 800,  maximum: 5000}
