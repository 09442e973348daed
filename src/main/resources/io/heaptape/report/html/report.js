// The page's state, and the parts that follow it.

const report = JSON.parse(byId("data").textContent);
const state = { shown: [], moment: 0, chart: null, stack: null, group: null };

const chosenHeap = () => Number(byId("heap").value);

function eventLink(run, event) {
  const onclick = () => {
    if (!state.shown.includes(run)) showRuns(run, state.shown.find((other) => other.trace === run.trace));
    choose(event);
    byId("timeline").scrollIntoView({ block: "nearest" });
  };
  return element("button", { type: "button", onclick }, String(event));
}

function choose(event) {
  state.moment = Math.max(0, Math.min(Math.round(event) || 0, state.shown[0].events));
  byId("moment").value = state.moment;
  state.chart?.redraw(false);
  drawMaps();
}

/** Shows a run's peak, with a group or one allocation marked. A second click on a group unmarks it. */
function highlight(run, what) {
  const group = run.groups[what]?.[0] ?? null;
  state.group = group === state.group ? null : group;
  byId("search").value = group === null ? what : "";
  choose(run.peakEvent);
  byId("moment").scrollIntoView({ block: "nearest" });
}

function drawMaps() {
  const search = byId("search").value.trim().toLowerCase();
  const layouts = state.shown.map((run) => layoutAt(run, state.moment, search, state.group));
  const inHeap = (layout) => layout.blocks.filter((block) => chosenHeap() < 0 || block.heap === chosenHeap());
  const widest = layouts.flatMap(inHeap).reduce((most, block) => Math.max(most, block.size), 1);
  layouts.forEach((layout, i) => {
    const side = byId("sides").children[i];
    const blocks = inHeap(layout);
    const words = [`${blocks.length} ${blocks.length === 1 ? "block" : "blocks"} of ${bytes(blocks.reduce((sum, block) => sum + block.size, 0))} after event ${layout.event}`];
    if (state.shown[i].atlas.moments.length > 0) words.push("a run this long has maps of only some moments, and only their largest blocks and allocations");
    if (blocks.length > MAX_BARS) words.push(`the first ${MAX_BARS} are drawn`);
    if (search || state.group !== null) words.push(`${layout.found} found`);
    side.querySelector(".status").textContent = words.join("; ");
    drawMap(side.querySelector("canvas"), blocks, widest);
  });
}

function drawChart() {
  state.chart?.destroy();
  const peers = report.runs.filter((run) => run.trace === state.shown[0].trace && !state.shown.includes(run));
  state.chart = drawTimeline(byId("timeline"), [...state.shown, ...peers].slice(0, RUN_COLOURS.length), chosenHeap(), () => state.moment, choose);
  state.stack?.destroy();
  state.stack = drawStack(byId("stack"), state.shown[0], choose);
}

function sidePanel(run, index) {
  const choices = report.runs.filter((other) => index === 0 || other.trace === run.trace);
  const select = element("select", { ariaLabel: "run" }, ...choices.map((other) => element("option", { selected: other === run }, index === 0 ? other.fullLabel : other.label)));
  select.onchange = () => {
    const next = choices[select.selectedIndex];
    const sameTrace = next.trace === run.trace;
    showRuns(...(index === 0 ? [next, sameTrace ? state.shown[1] : undefined] : [state.shown[0], next]));
    choose(sameTrace ? state.moment : next.peakEvent);
  };
  const list = (title, heads, rows) => (rows.length === 0 ? [] : [element("h3", {}, title), table(heads, rows)]);
  const findings = (found) => found.map(([event, rule, message]) => [eventLink(run, event), `${rule}: ${message}`]);
  return element("div", {}, select, element("p", { className: "hint status" }), element("canvas", { className: "map" }),
    ...groupTables(run, highlight),
    ...list(`Violations (${run.violationCount})`, [">event", "what"], findings(run.violations)),
    ...list(`Failed allocations (${run.failedAllocations})`, [">event", "why"], findings(run.failures)),
    ...list(`${run.running ? "Live when the capture stopped" : "Leaks"} (${run.leakCount})`, ["group", ">count", ">size"], run.leaks.map(([name, count, size]) => [name, count, bytes(size)])));
}

/** Shows a run, and beside it another of the same trace if there is one. */
function showRuns(left, right) {
  const beside = right ?? report.runs.find((run) => run !== left && run.trace === left.trace);
  state.shown = beside ? [left, beside] : [left];
  byId("sides").replaceChildren(...state.shown.map(sidePanel));
  byId("largest").replaceChildren(element("h3", {}, "Largest allocations"),
    table([">event", "allocation", ">size"], left.largest.map(([event, name, size]) => [eventLink(left, event), name, bytes(size)])));
  drawChart();
}

function showResults() {
  const several = (key) => report.runs.some((run) => run[key] !== report.runs[0][key]);
  for (const run of report.runs) {
    run.label = several("device") ? `${run.allocator} on ${run.device}` : run.allocator;
    run.fullLabel = several("trace") ? `${run.trace}: ${run.label}` : run.label;
  }
  const lazy = (cell) => (report.runs.some((run) => run.peakCommittedBytes < run.peakReservedBytes) ? [cell] : []);
  byId("results").append(table(
    ["trace", "device", "allocator", ">peak reserved", ...lazy(">of it lazy"), ">floor", ">ratio", ">device allocs", ">cost", ">padding", ">holes", ">unused", ">fallbacks", ">failed", ">violations", ""],
    report.runs.map((run) => [
      run.trace, run.device, run.allocator, bytes(run.peakReservedBytes), ...lazy(bytes(run.lazyBytes)), bytes(run.floorBytes),
      run.ratio, run.deviceAllocations, run.ratio && bytes(run.costBytes),
      bytes(run.paddingBytes), bytes(run.holeBytes), bytes(run.unusedBytes), run.fallbacks, run.failedAllocations, run.violationCount,
      run.dominated ? "dominated" : ""])));
  byId("notes").textContent = [...new Set(report.runs.flatMap((run) => run.notes))].join(" ");
}

function start() {
  byId("runs").hidden = false;
  showResults();
  const heaps = [...new Set(report.runs.flatMap((run) => run.timeline.heaps))].sort((a, b) => a - b);
  byId("heap").append(element("option", { value: -1 }, "all"), ...heaps.map((heap) => element("option", { value: heap }, `heap ${heap}`)));
  const thinned = report.runs.some((run) => run.atlas.moments.length > 0);
  for (const { name, colour } of [...KINDS.slice(0, thinned ? KINDS.length : -1), { name: "free", colour: FREE }]) {
    byId("legend").append(element("span", { className: "swatch", style: `background: ${colour}` }), name);
  }
  const redraw = () => {
    drawChart();
    drawMaps();
  };
  byId("heap").onchange = redraw;
  addEventListener("resize", redraw);
  byId("search").oninput = () => {
    state.group = null;
    drawMaps();
  };
  byId("moment").onchange = () => choose(byId("moment").valueAsNumber);
  byId("peak").onclick = () => choose(state.shown[0].peakEvent);
  const [first] = report.runs;
  showRuns(first);
  choose(first.violations[0]?.[0] ?? first.failureEvents[0] ?? first.peakEvent);
}

byId("summary").textContent = report.summary;
report.cases.forEach((failed) => showCase(byId("cases"), failed));
if (report.changes.length > 0) showChanges(byId("changes"), report.changes);
if (report.runs.length > 0) start();
