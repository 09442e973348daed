// A map of blocks: a bar for each, with its allocations at their offsets.

const KINDS = [
  { name: "buffer", colour: "#3b82c4" },
  { name: "linear-image", colour: "#2fa37c" },
  { name: "optimal-image", colour: "#e69f2e" },
  { name: "unknown", colour: "#a56cc1" },
  { name: "small allocations", colour: "#7b8796" },
];
const MAX_BARS = 300;

/**
 * Draws blocks {label, size, marked, chosen, items} with items {offset, size, kind, tip, faded, marked}. All are to one scale,
 * on which `widest` bytes fill a row, and small blocks share a row. A click gives `pick` its block.
 */
function drawMap(canvas, blocks, widest, pick) {
  const width = canvas.clientWidth;
  const [barHeight, rowHeight, leastWidth, gap] = [16, 34, 110, 10];
  let x = 0;
  let y = 0;
  const bars = blocks.slice(0, MAX_BARS).map((block) => {
    const length = Math.max(3, (width * block.size) / widest);
    if (x > 0 && x + Math.max(length, leastWidth) > width) [x, y] = [0, y + rowHeight];
    const bar = { block, x, y: y + 14, length, scale: length / block.size };
    x += Math.max(length, leastWidth) + gap;
    return bar;
  });
  canvas.width = width * devicePixelRatio;
  canvas.height = (y + rowHeight) * devicePixelRatio;
  canvas.style.height = `${y + rowHeight}px`;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";
  for (const bar of bars) {
    pen.fillStyle = colour(bar.block.marked ? "bad" : bar.block.chosen ? "link" : "faint");
    pen.fillText(bar.block.label, bar.x, bar.y - 4, Math.max(bar.length, leastWidth));
    if (bar.block.chosen) pen.fillRect(bar.x, bar.y + barHeight + 1, bar.length, 2);
    pen.fillStyle = colour("line");
    pen.fillRect(bar.x, bar.y, bar.length, barHeight);
    for (const item of bar.block.items) {
      const [left, length] = [bar.x + item.offset * bar.scale, item.size * bar.scale];
      pen.globalAlpha = item.faded ? 0.18 : 1;
      pen.fillStyle = KINDS[item.kind].colour;
      pen.fillRect(left, bar.y, length > 3 ? length - 0.7 : Math.max(length, 0.4), barHeight);
    }
    pen.globalAlpha = 1;
    pen.strokeStyle = colour("bad");
    pen.lineWidth = 2;
    for (const item of bar.block.items.filter((each) => each.marked)) {
      pen.strokeRect(bar.x + item.offset * bar.scale, bar.y + 1, Math.max(1, item.size * bar.scale), barHeight - 2);
    }
  }
  canvas.onmousemove = (event) => showTip(event, tipAt(bars, event.offsetX, event.offsetY));
  canvas.onmouseleave = (event) => showTip(event, "");
  canvas.onclick = (event) => {
    const bar = barAt(bars, event.offsetX, event.offsetY);
    if (bar) pick?.(bar.block);
  };
}

const barAt = (bars, x, y) => bars.find((each) => x >= each.x && x <= each.x + Math.max(each.length, 40) && y >= each.y - 14 && y <= each.y + 16);

function tipAt(bars, x, y) {
  const bar = barAt(bars, x, y);
  if (!bar) return "";
  // An allocation may be far narrower than a pixel, so the nearest within one counts.
  const at = (x - bar.x) / bar.scale;
  const distance = (item) => Math.max(item.offset - at, at - item.offset - item.size, 0);
  const nearest = bar.block.items.reduce((best, item) => (!best || distance(item) <= distance(best) ? item : best), null);
  return y >= bar.y && nearest && distance(nearest) * bar.scale <= 1 ? nearest.tip : bar.block.tip;
}

/** The blocks of a run after an event, and the event itself: a long run has maps of only some. It marks a search's finds, or the groups of some names. */
function layoutAt(run, wanted, search, groups) {
  const { moments, blocks, allocations, names } = run.atlas;
  const event = moments.reduce((best, each) => (Math.abs(each - wanted) < Math.abs(best - wanted) ? each : best), moments[0] ?? wanted);
  const lives = (born, died) => born <= event && (died === 0 || died > event);
  const lifetime = (born, died) => `from event ${born} ${died === 0 ? "to the end" : `to ${died}`}`;
  const shown = new Map();
  for (const [id, type, heap, size, born, died] of [...blocks].sort((a, b) => a[0] - b[0])) {
    if (lives(born, died)) {
      const tip = `block ${id}: ${bytes(size)} of memory type ${type} in heap ${heap}\n${lifetime(born, died)}`;
      shown.set(id, { id, label: `${id}: ${bytes(size)}, type ${type}`, size, heap, tip, items: [] });
    }
  }
  let found = 0;
  for (const [id, block, offset, size, kind, born, died, extra, kin] of allocations) {
    if (!lives(born, died) || !shown.has(block)) continue;
    const joined = kind === KINDS.length - 1;
    const marked = !joined && (search !== "" ? `#${id}` === search || names[extra].toLowerCase().includes(search) : groups.has(run.groups.names[kin]));
    const tip = joined
      ? `${id} small allocations\n${bytes(extra)} live within ${bytes(size)} at offset ${offset}`
      : `#${id} ${names[extra]}\n${KINDS[kind].name}, ${bytes(size)} at offset ${offset}\n${lifetime(born, died)}`;
    found += marked ? 1 : 0;
    shown.get(block).items.push({ offset, size, kind, tip, marked, faded: (search !== "" || groups.size > 0) && !marked });
  }
  return { event, found, blocks: [...shown.values()] };
}
