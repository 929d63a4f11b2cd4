format: 1
name: everything
time_unit: min
timezone: Europe/Berlin
start: "2026-03-27T11:00:00"
description: Synthetic; with "every" field.
setup_rule: anticipatory
shifts:
- from: "08:00"
  to: "16:00"
  days: [mon, tue, wed, thu, fri]
  breaks:
  - from: "12:00"
    to: "12:30"
holidays:
- "2026-03-30"
maintenance:
- from: "2026-03-27 13:00:00"
  to: "2026-03-27 13:40:00"
  station: M2
  unit: 1
overtime:
- from: "2026-03-28 08:00:00"
  to: "2026-03-28 10:00:00"
stations:
- id: M1
  name: Gravür, Halle 1
  default_setup: 6
  failures: {mtbf: 200.0, mttr: 15.0}
- id: M2
  units: 2
  default_setup: 9
  set_up_for: [A, 'B:return']
  failures: {mtbf: 300.0, mttr: 25.0}
  noise: {processing_cv: 0.4}
- id: M3
  units: 3
  default_setup: 12
  set_up_for: C
  shifts:
  - from: "22:00"
    to: "15:00"
- {id: M4, default_setup: 15}
products:
- id: A
  family: Home
  times: {M1: 37, M2: 29, M3: 32, M4: 37}
  precedence:
  - [M1, M2]
  - [M2, M3]
  return_precedence:
  - [M3, M2]
- id: B
  family: Home
  times: {M1: 13, M2: 27, M3: 37, M4: 36}
  precedence:
  - [M2, M3]
  - [M2, M4]
- id: C
  family: Pro
  times: {M1: 25, M3: 19, M4: 40}
  return_times: {M1: 5, M3: 0, M4: 12}
- id: D
  family: Pro
  times: {M1: 7, M2: 15, M3: 39, M4: 20}
setups:
  M2:
    Home: {Pro: 20}
    A: {B: 2, D: 7}
    C:return: {'Home:order': 31}
jobs:
- id: J1
  kind: order
  product: D
  release: "2026-03-27 11:00:00"
  due: "2026-03-27 12:30:00"
- id: J2
  kind: order
  product: C
  release: "2026-03-27 12:50:00"
  due: "2026-03-27 15:12:00"
  quantity: 2
  weight: 2.5
  known_at: "2026-03-27 11:10:00"
- id: J3
  kind: order
  product: C
  release: "2026-03-27 11:22:00"
  weight: 3.0
- id: J4
  kind: order
  product: C
  release: "2026-03-27 13:12:00"
  due: "2026-03-27 16:48:00"
- id: J5
  kind: order
  product: A
  release: "2026-03-27 11:44:00"
  due: "2026-03-27 15:04:00"
  weight: 2.5
- id: "007"
  kind: order
  product: A
  release: "2026-03-27 13:34:00"
  due: "2026-03-28 00:00:00"
  weight: 3.0
- id: J7
  kind: return
  product: B
  release: "2026-03-27 12:06:00"
  due: "2026-03-27 13:48:00"
- id: "=1+1"
  kind: return
  product: C
  release: "2026-03-27 13:56:00"
  due: "2026-03-27 15:41:00"
  weight: 2.5
- id: J9
  kind: return
  product: B
  release: "2026-03-27 12:28:00"
  due: "2026-03-27 14:12:00"
  weight: 3.0
pins:
- job: J1
  station: M2
  start: "2026-03-27 13:30:00"
  unit: 2
- {job: J2, station: M3, unit: 3}
- job: J3
  station: M3
  start: "2026-03-28 03:40:00"
events:
- at: "2026-03-27 11:35:00"
  type: breakdown
  station: M2
  unit: 1
  duration: 40
- at: "2026-03-27 11:50:00"
  type: job_added
  job:
    id: Rush
    product: B
    due: "2026-03-27 15:20:00"
    weight: 4.0
- job: Rush
  station: M3
  start: "2026-03-27 13:10:00"
  at: "2026-03-27 11:55:00"
  type: pinned
- job: Rush
  station: M2
  start: "2026-03-28 02:00:00"
  at: "2026-03-27 11:55:00"
  type: pinned
- at: "2026-03-27 12:10:00"
  type: unpinned
  job: Rush
  station: M2
- at: "2026-03-27 12:20:00"
  type: due_changed
  job: J1
  due: "2026-03-27 13:30:00"
- at: "2026-03-27 12:40:00"
  type: breakdown
  station: M3
- at: "2026-03-27 13:00:00"
  type: job_cancelled
  job: J5
- at: "2026-03-27 13:05:00"
  type: repaired
  station: M3
noise: {processing_cv: 0.2, setup_cv: 0.1}
