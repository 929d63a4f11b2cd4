// From a board and its operations to the rows that a Gantt chart draws.

/** What identifies an operation, or a move or a pin of one: its job and its step. */
export function keyOf({ job, step }) {
  return `${job.length} ${job}${step}`;
}

export function beginOf(operation) {
  return operation.setup_start ?? operation.start - operation.setup;
}

/** The parts of [begin, end] that no pause covers. */
export function worked(begin, end, pauses = []) {
  const parts = [];
  for (const [stops, resumes] of pauses) {
    if (resumes <= begin || stops >= end) continue;
    if (stops > begin) parts.push([begin, stops]);
    begin = resumes;
  }
  return begin <= end ? [...parts, [begin, end]] : parts;
}

/** The board's jobs by id, with the forecast's `end`, `tardiness`, `rework` and what they are `short` of. */
export function jobsOf({ board, forecast = board.forecast }) {
  const jobs = new Map(board.jobs.map((job) => [job.id, { ...job, end: null, tardiness: 0, short: [] }]));
  for (const { job, completion, tardiness, expected_rework: rework } of forecast.jobs)
    if (jobs.has(job)) Object.assign(jobs.get(job), { end: completion, tardiness, rework });
  for (const each of forecast.short ?? []) jobs.get(each.job)?.short.push(each);
  return jobs;
}

/** The operation after which the bar's job rests: the actual once it is done. Null if it does not rest. */
export function restingAfter({ planned, actual }) {
  const operation = actual && !actual.isUnderWay ? actual : planned;
  return operation?.wait ? operation : null;
}

/** One bar for each operation that is planned, was done, or both. */
export function barsOf({ board, operations, actuals = [], frozen }, jobs) {
  const pins = new Map(board.pins.map((pin) => [keyOf(pin), pin]));
  const bars = new Map();
  function place(operation, layer) {
    const [key, job] = [keyOf(operation), jobs.get(operation.job)];
    if (!job) return;
    if (!bars.has(key)) {
      const isFrozen = Boolean(frozen?.has(key));
      const extent = { begin: beginOf(operation), end: operation.end };
      bars.set(key, {
        key,
        job,
        step: operation.step,
        station: operation.station,
        pin: pins.get(key),
        frozen: isFrozen,
        ...extent,
      });
    }
    bars.get(key)[layer] = operation;
  }
  for (const operation of operations) place(operation, "planned");
  for (const operation of actuals) place(operation, "actual");
  return [...bars.values()].sort((a, b) => a.begin - b.begin || a.end - b.end);
}

/** A row for each unit. An actual that ran on another station or unit than planned is drawn where it ran. */
export function rowsByStation(board, bars) {
  const rows = new Map(board.stations.map((station) => [station.id, unitRows(station, board.outages)]));
  const rowOf = (operation) => rows.get(operation.station)?.[(operation.unit ?? 1) - 1];
  for (const bar of bars) {
    if (bar.planned) rowOf(bar.planned)?.planned.push(bar);
    if (bar.actual) rowOf(bar.actual)?.actual.push(bar);
    if (restingAfter(bar)) rowOf(restingAfter(bar))?.resting.push(bar);
    rowOf(bar.planned ?? bar.actual)?.bars.push(bar);
  }
  return [...rows.values()].flat();
}

function unitRows({ id, name, units }, outages) {
  return units.map(({ unit, closed }) => ({
    ...emptyRow(units.length > 1 ? `${id} · ${unit}` : id, name),
    closed,
    outages: outages
      .filter((each) => each.station === id && each.unit === unit)
      .map((each) => [each.from, each.to]),
  }));
}

export function rowsByJob(board, bars) {
  const [rows, { closed }] = [new Map(), board];
  for (const bar of bars) {
    const { job } = bar;
    if (!rows.has(job.id)) rows.set(job.id, { ...emptyRow(job.id, job.product), job, closed });
    const row = rows.get(job.id);
    if (bar.planned) row.planned.push(bar);
    if (bar.actual) row.actual.push(bar);
    if (restingAfter(bar)) row.resting.push(bar);
    row.bars.push(bar);
  }
  return [...rows.values()];
}

export function emptyRow(label, detail) {
  return { label, detail, bars: [], planned: [], actual: [], resting: [], closed: [], outages: [] };
}

/** The first and last moment that the chart must reach. */
export function extentOf(bars, now) {
  let [from, to] = [now ?? Infinity, now ?? -Infinity];
  for (const operation of bars.flatMap((bar) => [bar.planned, bar.actual]).filter(Boolean)) {
    from = Math.min(from, beginOf(operation));
    to = Math.max(to, operation.end + (operation.wait ?? 0));
  }
  return from < to ? [from, to] : [now ?? 0, (now ?? 0) + 100];
}
