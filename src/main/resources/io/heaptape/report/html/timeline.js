// The chart of several runs' live and reserved bytes.
/* global bytes, colour, makeAxis, makeChart, stepped, faultsOf */
/* exported drawTimeline, RUN_COLOURS */

const RUN_COLOURS = ["#2f7fd1", "#d9701f", "#2fa37c", "#a06cc7", "#d1528a", "#7b8796", "#1aa3b5", "#a39400"];

/** Draws the runs of one trace for a heap, or for all if that is -1. `moment` gives the chosen event and `choose` sets it. */
function drawTimeline(holder, runs, heap, clock, moment, choose) {
  const { events, fullest } = runs[0].timeline;
  const axis = makeAxis(runs[0].timeline, clock);
  const data = [];
  const series = [];
  const add = (values, style) => {
    data.push(axis.series(values));
    series.push(stepped({ value: (plot, count) => (count === null ? "" : bytes(count)), ...style }));
  };
  const drawn = new Set();
  runs.forEach((run, i) => {
    const column = heap < 0 ? 0 : 2 + 2 * run.timeline.heaps.indexOf(heap);
    const [live, reserved] = column === 0 && heap >= 0 ? [events.map(() => 0), events.map(() => 0)] : run.timeline.series.slice(column);
    const stroke = RUN_COLOURS[i % RUN_COLOURS.length];
    add(reserved, { label: `${run.label} reserved`, stroke, width: 2 });
    // Unless allocations fail or go to other heaps, every run has the same live bytes.
    if (!drawn.has(String(live))) {
      add(live, drawn.size === 0 ? { label: "live", stroke: colour("faint"), fill: "#7b879630" } : { label: `${run.label} live`, stroke, dash: [4, 3] });
      drawn.add(String(live));
    }
  });
  const click = (x) => choose(fullest[axis.pointAt(x)] || events[axis.pointAt(x)]);
  const when = { label: "at", value: (plot, x) => (x === null ? "" : axis.describe(axis.pointAt(x))) };
  return makeChart(holder, { axis, faults: faultsOf(runs), moment, click }, {
    height: 230,
    series,
    data,
    zooms: true,
    options: { series: [when, ...series], legend: { show: true }, cursor: { y: false } },
  });
}
