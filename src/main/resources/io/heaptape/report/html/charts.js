// What the charts share: their axes, and the lines for marks, failures and the moment.
/* global uPlot, bytes, colour, showTip */
/* exported makeChart, stepped, faultsOf */

const BYTE_STEPS = Array.from({ length: 52 }, (_, power) => 2 ** power);

/** A series whose value holds until the next point. */
const stepped = (series) => ({ paths: uPlot.paths.stepped({ align: 1 }), points: { show: false }, ...series });

const faultsOf = (runs) => runs.flatMap((run) => [...run.failureEvents.map((event) => [event, "failure"]), ...run.violations.map(([event]) => [event, "violation"])]);

/**
 * Draws series of bytes along an axis, from 0 to `top` or to their highest. `view` has the axis, the faults, the moment,
 * and what a click does with its place on the axis. `tip` gives the words for a place and a count of bytes.
 */
function makeChart(holder, view, { height, series, data, xs = view.axis.xs, top, zooms, paint, tip, options = {} }) {
  const { axis } = view;
  const lines = { stroke: colour("faint"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
  const chart = new uPlot({
    width: holder.clientWidth,
    height,
    series: [{}, ...series],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, setScale: false } },
    scales: {
      x: { time: false, ...(zooms ? {} : { range: [axis.xs[0], Math.max(axis.xs.at(-1), xs.at(-1))] }) },
      y: { range: (plot, least, most) => [0, top ?? Math.max(1, most) * 1.15] },
    },
    padding: [10, 34, 0, 0],
    axes: [
      { ...lines, size: 28, space: 100, incrs: axis.steps, values: (plot, ticks, index, space, step) => ticks.map((x) => axis.tick(x, step)) },
      { ...lines, size: 76, incrs: BYTE_STEPS, values: (plot, ticks) => ticks.map(bytes) },
    ],
    ...options,
    hooks: { ...options.hooks, draw: [(plot) => annotate(plot, view, paint)] },
  }, [xs, ...data], holder);
  const place = (event) => {
    const box = chart.over.getBoundingClientRect();
    return [chart.posToVal(event.clientX - box.left, "x"), chart.posToVal(event.clientY - box.top, "y")];
  };
  // uPlot stops the click that ends a drag.
  chart.over.addEventListener("click", (event) => view.click(place(event)[0]));
  chart.over.addEventListener("mousemove", (event) => showTip(event, tip?.(...place(event)) ?? ""));
  chart.over.addEventListener("mouseleave", (event) => showTip(event, ""));
  return chart;
}

function annotate(plot, view, paint) {
  const { ctx: pen, bbox: box } = plot;
  const ratio = devicePixelRatio;
  pen.save();
  pen.beginPath();
  pen.rect(box.left - 1, box.top, box.width + 2, box.height);
  pen.clip();
  pen.font = `${11 * ratio}px system-ui, sans-serif`;
  pen.textAlign = "left";
  pen.textBaseline = "top";
  paint?.(pen, plot);
  const lines = (entries, name, row) => {
    let taken = -Infinity;
    for (const [event, label] of [...entries].sort((a, b) => a[0] - b[0])) {
      const [x, width] = [plot.valToPos(view.axis.xOf(event), "x", true), pen.measureText(label).width + 4 * ratio];
      const left = x + width > box.left + box.width ? x - width : x + 4 * ratio;
      pen.fillStyle = colour(name);
      // Where they crowd, only those with room for their names get a line.
      pen.fillRect(x, box.top, ratio, left > taken || entries.length < 20 ? box.height : 3 * ratio);
      if (left > taken && label) {
        pen.strokeStyle = colour("paper");
        pen.lineWidth = 3 * ratio;
        pen.setLineDash([]);
        pen.strokeText(label, left, box.top + (4 + row * 13) * ratio);
        pen.fillText(label, left, box.top + (4 + row * 13) * ratio);
        taken = left + width + (entries.length < 20 ? 0 : 40 * ratio);
      }
    }
  };
  lines(view.axis.marks, "good", 0);
  lines(view.faults, "bad", 1);
  lines([[view.moment(), ""]], "link", 0);
  pen.restore();
}
