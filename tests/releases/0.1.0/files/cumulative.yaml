format: 1
name: cumulative
time_unit: min
setup_rule: cumulative
stations:
- {id: M1}
- {id: M2}
- {id: M3}
- {id: M4}
products:
- id: A
  times: {M1: 12, M2: 7, M3: 18, M4: 9}
- id: B
  times: {M1: 6, M2: 18, M3: 37, M4: 33}
- id: C
  times: {M1: 32, M2: 12, M3: 23, M4: 14}
- id: D
  times: {M1: 10, M2: 7, M3: 11, M4: 38}
setups:
  M1:
    A: {B: 22, C: 21, D: 21}
    B: {A: 7, C: 10, D: 17}
    C: {A: 19, B: 22, D: 23}
    D: {A: 4, B: 16, C: 18}
  M2:
    A: {B: 14, C: 7, D: 13}
    B: {A: 5, C: 24, D: 22}
    C: {A: 15, B: 9, D: 23}
    D: {A: 16, B: 23, C: 22}
  M3:
    A: {B: 14, C: 12, D: 16}
    B: {A: 12, C: 6, D: 10}
    C: {A: 21, B: 3, D: 4}
    D: {A: 17, B: 9, C: 15}
  M4:
    A: {B: 13, C: 10, D: 25}
    B: {A: 7, C: 12, D: 7}
    C: {A: 17, B: 9, D: 11}
    D: {A: 20, B: 10, C: 15}
jobs:
- {id: J1, kind: order, product: D, release: 0, due: 87}
- {id: J2, kind: order, product: A, release: 0, due: 122}
- {id: J3, kind: order, product: D, release: 0, due: 226}
- {id: J4, kind: order, product: A, release: 0, due: 149}
- {id: J5, kind: return, product: A, release: 0, due: 184}
- {id: J6, kind: return, product: A, release: 0, due: 248}
- {id: J7, kind: return, product: D, release: 0, due: 318}
