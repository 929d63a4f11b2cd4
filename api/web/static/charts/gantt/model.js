// From a board and its operations to the rows that a Gantt chart draws.

export function keyOf({ job, station }) {
  return `${job.length} ${job}${station}`;
}

export function beginOf(operation) {
  return operation.setup_start ?? operation.start - operation.setup;
}

/**
 * The board's jobs by id, each with when it `end`s and its `lateness`.
 * Actuals overrule the plan, and work that is not done cannot end before `now`.
 */
export function jobOutlook({ board, operations, actuals = [], now }) {
  const jobs = new Map(board.jobs.map((job) => [job.id, { ...job, end: null, lateness: 0 }]));
  const expected = operations.map((each) => [
    keyOf(each),
    { job: each.job, end: Math.max(each.end, now ?? 0) },
  ]);
  const done = actuals.filter((each) => !each.isUnderWay).map((each) => [keyOf(each), each]);
  const latest = new Map([...expected, ...done]);
  for (const operation of latest.values()) {
    const job = jobs.get(operation.job);
    if (!job) continue;
    job.end = Math.max(job.end ?? operation.end, operation.end);
    if (job.due != null && job.status !== "cancelled") job.lateness = Math.max(0, job.end - job.due);
  }
  return jobs;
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

/** A row for each unit. An actual that ran on another unit than planned is drawn where it ran. */
export function rowsByStation(board, bars) {
  const rows = new Map(board.stations.map((station) => [station.id, unitRows(station, board.outages)]));
  const rowOf = (operation) => rows.get(operation.station)?.[(operation.unit ?? 1) - 1];
  for (const bar of bars) {
    if (bar.planned) rowOf(bar.planned)?.planned.push(bar);
    if (bar.actual) rowOf(bar.actual)?.actual.push(bar);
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

/** The spans in which no unit at all is open. */
export function shopClosed(board) {
  const overlaps = ([begin, end], spans) =>
    spans.filter(([a, b]) => a < end && b > begin).map(([a, b]) => [Math.max(a, begin), Math.min(b, end)]);
  const units = board.stations.flatMap((station) => station.units);
  return units
    .map((unit) => unit.closed)
    .reduce((all, spans) => all.flatMap((span) => overlaps(span, spans)));
}

export function rowsByJob(board, bars) {
  const [rows, closed] = [new Map(), shopClosed(board)];
  for (const bar of bars) {
    const { job } = bar;
    if (!rows.has(job.id)) rows.set(job.id, { ...emptyRow(job.id, job.product), job, closed });
    const row = rows.get(job.id);
    if (bar.planned) row.planned.push(bar);
    if (bar.actual) row.actual.push(bar);
    row.bars.push(bar);
  }
  return [...rows.values()];
}

function emptyRow(label, detail) {
  return { label, detail, bars: [], planned: [], actual: [], closed: [], outages: [] };
}

/** The first and last moment that the chart must reach. */
export function extentOf(bars, now) {
  let [from, to] = [now ?? Infinity, now ?? -Infinity];
  for (const operation of bars.flatMap((bar) => [bar.planned, bar.actual]).filter(Boolean)) {
    from = Math.min(from, beginOf(operation));
    to = Math.max(to, operation.end);
  }
  return from < to ? [from, to] : [now ?? 0, (now ?? 0) + 100];
}
