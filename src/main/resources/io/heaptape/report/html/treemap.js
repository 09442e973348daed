// What is live at a moment, as areas: heaps, and the groups in each.
/* global d3, element, bytes, showTip */
/* exported drawTreemap */

const HEAP_TITLE_HEIGHT = 17;
const MOST_TILES = 400;

/** Draws sums by group and heap. A click on a group gives `toggle` its name. */
function drawTreemap(holder, run, sums, palette, toggle) {
  const heaps = [...new Set(sums.map((sum) => sum.heap))].map((heap) => ({ name: run.heaps[heap]?.[0] ?? "found no room", children: sums.filter((sum) => sum.heap === heap) }));
  const root = d3.hierarchy({ children: heaps }).sum((sum) => sum.size ?? 0).sort((a, b) => b.value - a.value);
  d3.treemap().size([holder.clientWidth, holder.clientHeight]).paddingInner((node) => (node.depth === 0 ? 8 : 1)).paddingTop((node) => (node.depth === 1 ? HEAP_TITLE_HEIGHT : 0))(root);
  const place = (node, height = node.y1 - node.y0) => `left: ${node.x0}px; top: ${node.y0}px; width: ${node.x1 - node.x0}px; height: ${height}px`;
  const title = (node) => element("div", { style: place(node, HEAP_TITLE_HEIGHT), title: node.data.name }, `${node.data.name}: ${bytes(node.value)}`);
  const tile = (node) => {
    const { group, name, count, size } = node.data;
    const words = `${name}\n${bytes(size)} in ${count}, ${Math.round((100 * size) / root.value)}% of what is live\n${node.parent.data.name}`;
    const [width, height] = [node.x1 - node.x0, node.y1 - node.y0];
    return element("button", {
      type: "button",
      className: palette.has(group) ? "" : "rest",
      ariaLabel: words,
      style: `${place(node)}; background: ${palette.fillOf(group)}`,
      onclick: () => toggle(name),
      onmousemove: (event) => showTip(event, words),
      onmouseleave: (event) => showTip(event, ""),
    }, ...(width > 62 && height > 22 ? [element("span", {}, element("b", {}, bytes(size)), width > 90 && height > 36 ? name : "")] : []));
  };
  holder.replaceChildren(...(root.children ?? []).flatMap((heap) => [title(heap), ...heap.children.slice(0, MOST_TILES).map(tile)]));
}
