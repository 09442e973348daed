// One block's history: where in it each allocation was, and when.
/* global KINDS, bytes, colour, makeChart */
/* exported drawHistory */

/** Draws a block of a run, with what is live at the moment in full colour. */
function drawHistory(holder, run, view, [id, , , size, born, died]) {
  const { axis } = view;
  const items = run.atlas.allocations.filter(([, block, , , kind]) => block === id && kind < KINDS.length - 1);
  const [first, columns] = run.histories?.[id] ?? [0, []];
  const from = (event) => axis.xOf(event);
  const to = (event) => (event === 0 ? axis.xs.at(-1) : axis.xOf(event));
  const paint = (pen, plot) => {
    const box = (left, right, offset, length) => {
      const [x, y] = [plot.valToPos(left, "x", true), plot.valToPos(offset + length, "y", true)];
      const height = plot.valToPos(offset, "y", true) - y;
      pen.fillRect(x, y, Math.max(1, plot.valToPos(right, "x", true) - x), height > 4 ? height - 0.7 : Math.max(1, height));
    };
    pen.fillStyle = colour("line");
    box(from(born), to(died), 0, size);
    pen.fillStyle = colour("faint");
    let column = "";
    columns.forEach((written, i) => {
      column = written || column;
      [...column].forEach((ninths, row) => {
        pen.globalAlpha = (0.6 * ninths) / 9;
        box(axis.xs[first + i], axis.xs[first + i + 1], (row * size) / column.length, size / column.length);
      });
    });
    const moment = view.moment();
    for (const [, , offset, length, kind, start, end] of items) {
      pen.globalAlpha = start <= moment && (end === 0 || end > moment) ? 1 : 0.35;
      pen.fillStyle = KINDS[kind].colour;
      box(from(start), to(end), offset, length);
    }
    pen.globalAlpha = 1;
  };
  const tip = (x, y) => {
    // An allocation may be far thinner than a pixel.
    const near = size / 300;
    const item = items.findLast(([, , offset, length, , start, end]) => from(start) <= x && x <= to(end) && offset - near <= y && y <= offset + length + near);
    return [axis.describe(axis.pointAt(x)), ...(item ? [`#${item[0]} ${run.atlas.names[item[7]]}`, `${bytes(item[3])} at offset ${item[2]}`] : [])].join("\n");
  };
  return makeChart(holder, view, { height: 280, series: [{ show: true, paths: () => null, points: { show: false } }], data: [axis.xs.map(() => 0)], top: size, paint, tip });
}
