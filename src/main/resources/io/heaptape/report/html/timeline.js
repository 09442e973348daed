// The chart of live and reserved bytes.

const RUN_COLOURS = ["#0b5cad", "#c2571a", "#2b8a5e", "#8a4fb0", "#b02a63", "#6b7280", "#0e8a9a", "#8a7a00"];

/** Draws the runs of one trace for a heap, or for all if that is -1. `moment` gives the chosen event and `choose` sets it. */
function drawTimeline(holder, runs, heap, moment, choose) {
  const { ends, frames, fullest, marks } = runs[0].timeline;
  const data = [ends];
  const series = [{ label: "event", value: (_, event, __, i) => (event == null ? "" : `${event}, frame ${frames[i]}`) }];
  const value = (_, count) => (count == null ? "" : bytes(count));
  const drawn = new Set();
  runs.forEach((run, i) => {
    const column = heap < 0 ? 0 : 2 + 2 * run.timeline.heaps.indexOf(heap);
    const [live, reserved] = column === 0 && heap >= 0 ? [ends.map(() => 0), ends.map(() => 0)] : run.timeline.series.slice(column);
    const stroke = RUN_COLOURS[i % RUN_COLOURS.length];
    const paths = uPlot.paths.stepped({ align: -1 });
    data.push(reserved);
    series.push({ label: `${run.label} reserved`, stroke, width: 2, value, paths, points: { show: false } });
    // Unless allocations fail or go to other heaps, every run has the same live bytes.
    if (!drawn.has(String(live))) {
      const first = drawn.size === 0;
      drawn.add(String(live));
      data.push(live);
      series.push({ label: first ? "live" : `${run.label} live`, stroke: first ? "#6b7280" : stroke, fill: first ? "#6b728022" : undefined, dash: first ? [] : [4, 3], value, paths, points: { show: false } });
    }
  });
  const faults = runs.flatMap((run) => [...run.failureEvents.map((event) => [event, "failure"]), ...run.violations.map(([event]) => [event, "violation"])]);
  holder.replaceChildren();
  const chart = new uPlot({
    width: holder.clientWidth,
    height: 230,
    series,
    scales: { x: { time: false }, y: { range: (_, __, most) => [0, Math.max(1, most) * 1.12] } },
    padding: [10, 36, 0, 0],
    axes: [{ size: 30, space: 90 }, { size: 80, values: (_, ticks) => ticks.map(bytes), incrs: Array.from({ length: 52 }, (_, i) => 2 ** i) }],
    hooks: { draw: [(plot) => annotate(plot, ends, frames, marks, faults, moment())] },
  }, data, holder);
  // uPlot stops the click that ends a drag.
  chart.over.addEventListener("click", () => chart.cursor.idx != null && choose(fullest[chart.cursor.idx]));
  return chart;
}

function annotate(plot, ends, frames, marks, faults, moment) {
  const { ctx: pen, bbox: box } = plot;
  const ratio = devicePixelRatio;
  const xOf = (event) => plot.valToPos(event, "x", true);
  pen.save();
  pen.beginPath();
  pen.rect(box.left - 1, box.top, box.width + 2, box.height);
  pen.clip();
  pen.font = `${11 * ratio}px system-ui, sans-serif`;
  pen.textAlign = "left";
  pen.textBaseline = "top";
  pen.fillStyle = "#5b6675";
  ends.forEach((event, i) => frames[i] > (frames[i - 1] ?? 0) && pen.fillRect(xOf(event), box.top + box.height - 5 * ratio, ratio, 5 * ratio));
  const lines = (entries, colour, row) => {
    let taken = -Infinity;
    pen.fillStyle = colour;
    for (const [event, label] of [...entries].sort((a, b) => a[0] - b[0])) {
      const [x, width] = [xOf(event), pen.measureText(label).width + 4 * ratio];
      pen.fillRect(x, box.top, ratio, box.height);
      if (x > taken) {
        pen.fillText(label, x + width > box.left + box.width ? x - width : x + 4 * ratio, box.top + row * 13 * ratio);
        taken = x + width;
      }
    }
  };
  lines(marks, "#2b8a5e", 1);
  lines(faults, MARKED, 2);
  lines([[moment, `event ${moment}`]], "#1c2430", 0);
  pen.restore();
}
