// The section on blocks: a map for each run that is shown, one block's history, and the lists that go with them.
/* global byId, element, table, bytes, counted, layoutAt, drawMap, drawHistory, MAX_BARS */
/* exported drawMaps, showHistory, runLists */

/** Draws the maps of some runs at a moment, for a heap or for all if that is -1. A click gives `pick` a run and a block's id. */
function drawMaps({ shown, moment, focus, block }, heap, pick) {
  const search = byId("search").value.trim().toLowerCase();
  const layouts = shown.map((run) => layoutAt(run, moment, search, focus));
  const inHeap = (layout) => layout.blocks.filter((each) => heap < 0 || each.heap === heap);
  const widest = layouts.flatMap(inHeap).reduce((most, each) => Math.max(most, each.size), 1);
  layouts.forEach((layout, i) => {
    const side = byId("maps").children[i];
    const blocks = inHeap(layout);
    blocks.forEach((each) => (each.chosen = block.run === shown[i] && block.id === each.id));
    const words = [`${counted(blocks.length, "block")} of ${bytes(blocks.reduce((sum, each) => sum + each.size, 0))} after event ${layout.event}`];
    if (shown[i].atlas.moments.length > 0) words.push("a run this long has maps of only some moments, and only their largest blocks and allocations");
    if (blocks.length > MAX_BARS) words.push(`the first ${MAX_BARS} are drawn`);
    if (search || focus.size > 0) words.push(`${layout.found} found`);
    side.querySelector(".status").textContent = words.join("; ");
    drawMap(side.querySelector("canvas"), blocks, widest, (picked) => pick(shown[i], picked.id));
  });
}

/** Draws the history of a run's block, or else of its largest, and returns the charts that it made. */
function showHistory(run, id, view, whose) {
  const { blocks, moments } = run.atlas;
  const block = blocks.find((each) => each[0] === id) ?? blocks.reduce((best, each) => (best && best[3] >= each[3] ? best : each), null);
  const thinned = moments.length === 0 ? "" : run.histories[block?.[0]] ? " Grey is the other allocations." : " A run this long has only the largest allocations of some moments here.";
  byId("history-title").textContent = block ? `The history of block ${block[0]}${whose}: ${bytes(block[3])} in ${run.heaps[block[2]][0]}` : "";
  byId("history-hint").textContent = block ? `Offset runs upwards. What is live at the chosen moment is in full colour.${thinned}` : "";
  return block ? [drawHistory(byId("history"), run, view, block)] : [];
}

/** A run's pins, its faults, and its leaks if asked. `link` makes a button for an event, and `find` marks an allocation. */
function runLists(run, withLeaks, link, find) {
  const list = (title, heads, rows) => (rows.length === 0 ? [] : [element("h3", {}, title), element("div", { className: "list" }, table(heads, rows))]);
  const findings = (found) => found.map(([event, rule, message]) => [link(run, event), `${rule}: ${message}`]);
  const pin = ([id, name, size, pinned]) => [element("button", { type: "button", title: name, onclick: () => find(run, id) }, `#${id} ${name}`), bytes(size), bytes(pinned)];
  return element("div", {},
    ...list("What pins nearly empty blocks at the peak", ["allocation", ">size", ">pins"], run.pins.map(pin)),
    ...list(`Violations (${run.violationCount})`, [">event", "what"], findings(run.violations)),
    ...list(`Failed allocations (${run.failedAllocations})`, [">event", "why"], findings(run.failures)),
    ...list(`${run.running ? "Live when the capture stopped" : "Leaks"} (${run.leakCount})`, ["group", ">count", ">size"], withLeaks ? run.leaks.map(([name, count, size]) => [name, count, bytes(size)]) : []));
}
