// Groups of allocations: their timeline, their tables, and what changed between two captures.
/* global uPlot, element, table, bytes */
/* exported drawStack, groupTables, showChanges */

const BAND_COLOURS = ["#3b82c4", "#e69f2e", "#2fa37c", "#a56cc1", "#d9667a", "#57b8c9", "#a3a635", "#9c6b4e", "#b8bfc9"];

/** Draws a run's live bytes, stacked by group with the largest at the foot. A click gives `choose` its event. */
function drawStack(holder, run, choose) {
  const { ends, names, bytes: bands } = run.stack;
  let below = ends.map(() => 0);
  const tops = bands.map((band) => (below = band.map((count, i) => count + below[i])));
  const series = names.map((name, band) => ({
    label: name.length > 48 ? `${name.slice(0, 48)}...` : name,
    fill: BAND_COLOURS[band],
    stroke: BAND_COLOURS[band],
    width: 1,
    points: { show: false },
    paths: uPlot.paths.stepped({ align: -1 }),
    value: (plot, top, index, point) => (point === null ? "" : bytes(bands[band][point])),
  }));
  holder.replaceChildren();
  // Each band is filled down to zero, so the highest is drawn first.
  const chart = new uPlot({
    width: holder.clientWidth,
    height: 200,
    series: [{ label: "event" }, ...series.reverse()],
    scales: { x: { time: false }, y: { range: (plot, least, most) => [0, Math.max(1, most) * 1.12] } },
    padding: [10, 36, 0, 0],
    axes: [{ size: 30, space: 90 }, { size: 80, values: (plot, ticks) => ticks.map(bytes), incrs: Array.from({ length: 52 }, (_, i) => 2 ** i) }],
  }, [ends, ...tops.reverse()], holder);
  chart.over.addEventListener("click", () => chart.cursor.idx !== null && choose(ends[chart.cursor.idx]));
  return chart;
}

/** The groups and pins at a run's peak. A click gives `highlight` the index of a group, or the "#id" of a pin. */
function groupTables(run, highlight) {
  const link = (text, what) => element("button", { type: "button", title: text, onclick: () => highlight(run, what) }, text);
  const box = (title, heads, rows) => (rows.length === 0 ? [] : [element("h3", {}, title), element("div", { className: "list" }, table(heads, rows))]);
  const cut = run.groupCount > run.groups.length ? `, the largest ${run.groups.length} of ${run.groupCount}` : "";
  return [
    ...box(`Groups at the peak${cut}`, ["group", ">count", ">size"], run.groups.map(([name, count, size], i) => [link(name, i), count, bytes(size)])),
    ...box("What pins nearly empty blocks at the peak", ["allocation", ">size", ">pins"], run.pins.map(([id, name, size, pinned]) => [link(`#${id} ${name}`, `#${id}`), bytes(size), bytes(pinned)])),
  ];
}

function showChanges(holder, changes) {
  const growthOf = (change) => change.newBytes - change.oldBytes;
  const widest = Math.max(1, ...changes.map((change) => Math.abs(growthOf(change))));
  holder.append(table(["group", ">old", ">new", ">count", ">change", ""], changes.map((change) => {
    const growth = growthOf(change);
    const bar = element("div", { className: growth > 0 ? "bar grew" : "bar", style: `width: ${(200 * Math.abs(growth)) / widest}px` });
    return [change.name, bytes(change.oldBytes), bytes(change.newBytes), `${change.oldCount} to ${change.newCount}`, `${growth < 0 ? "-" : "+"}${bytes(Math.abs(growth))}`, bar];
  })));
}
