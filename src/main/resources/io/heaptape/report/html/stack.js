// Live bytes stacked by group: for a whole run, and for each heap against its size. And the driver's own memory.
/* global element, bytes, colour, swatch, levelsOf, makeChart, stepped */
/* exported drawStack, showKey, drawHeaps, drawDriver */

/** A run's reserved bytes at each point, in a heap or, for null, in all. */
function reservedIn(run, heap) {
  const { heaps, series, events } = run.levels;
  return heap === null ? series[1] : heaps.includes(heap) ? series[3 + 2 * heaps.indexOf(heap)] : events.map(() => 0);
}

/** Draws the groups of a heap, or for null of all, below the line of what is reserved. */
function drawStack(holder, run, view, palette, heap, settings) {
  const { axis } = view;
  const levels = levelsOf(run, (group, within) => (heap === null || within === heap ? palette.placeOf(group) : null));
  const places = [...levels.keys()].sort((a, b) => a - b);
  const reserved = reservedIn(run, heap);
  let below = reserved.map(() => 0);
  const tops = places.map((place) => (below = levels.get(place).map((count, i) => count + below[i])));
  const tip = (x, y) => {
    const point = axis.pointAt(x);
    const place = places[tops.findIndex((top) => top[point] >= y)];
    return [axis.describe(point), `${bytes(below[point])} live, ${bytes(reserved[point])} reserved`, ...(place === undefined ? [] : [`${palette.labels[place]}: ${bytes(levels.get(place)[point])}`])].join("\n");
  };
  // Each band is filled down to zero, so the highest is drawn first.
  return makeChart(holder, view, {
    series: [...places.map((place) => stepped({ fill: palette.fills[place], width: 0 })).reverse(), stepped({ stroke: colour("ink"), width: 1.5 })],
    data: [...[...tops].reverse(), reserved].map(axis.series),
    tip,
    ...settings,
  });
}

function showKey(holder, palette, toggle) {
  holder.replaceChildren(
    ...palette.labels.map((label, i) => element("button", { type: "button", title: label, onclick: () => toggle(palette.names[i]) }, swatch(palette.fills[i]), label)),
    element("span", { className: "swatch", style: "height: 2px; margin-bottom: 4px; background: var(--ink)" }), "reserved");
}

/** A chart for each heap that has a size or is used. With `fit`, it reaches only as high as the use. */
function drawHeaps(holder, run, view, palette, fit) {
  const shown = run.heaps.map(([name, size], heap) => ({ name, size, heap, peak: Math.max(...reservedIn(run, heap)) })).filter(({ size, peak }) => size > 0 || peak > 0);
  const boxes = shown.map(({ name, size, peak }) => element("div", {},
    element("h3", {}, name),
    element("p", { className: "hint" }, size > 0 ? peak === 0 ? "It is not used." : `At most ${bytes(peak)} of ${bytes(size)} is reserved, or ${Math.round((100 * peak) / size)}%.` : `At most ${bytes(peak)} is reserved. Its size is not known.`)));
  holder.replaceChildren(...boxes);
  return shown.map(({ size, heap, peak }, i) => drawStack(boxes[i], run, view, palette, heap, {
    height: 190,
    top: Math.max(1, fit ? 0 : size, peak) * 1.2,
    paint: (pen, plot) => {
      if (size === 0) return;
      const y = plot.valToPos(size, "y", true);
      pen.fillStyle = colour("bad");
      pen.fillRect(plot.bbox.left, y, plot.bbox.width, devicePixelRatio);
      pen.fillText(`size, ${bytes(size)}`, plot.bbox.left + 4 * devicePixelRatio, y - 13 * devicePixelRatio);
    },
  }));
}

/** Draws samples of a time and a count of bytes. */
function drawDriver(holder, samples, view) {
  const xs = samples.map(([micros]) => view.axis.xOfMicros(micros));
  const sizes = samples.map(([, size]) => size);
  return makeChart(holder, view, {
    height: 170,
    xs: [...xs, Math.max(xs.at(-1), view.axis.xs.at(-1))],
    series: [stepped({ stroke: "#a06cc7", fill: "#a06cc755", width: 1.5 })],
    data: [view.axis.series(sizes)],
    tip: (x) => bytes(sizes[Math.max(0, xs.findLastIndex((each) => each <= x))]),
  });
}
