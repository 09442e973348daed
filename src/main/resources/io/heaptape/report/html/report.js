// The page's state, and the parts that follow it.
/* global byId, element, table, bytes, swatch, clocksOf, makeAxis, faultsOf, KINDS, RUN_COLOURS, drawTimeline, liveAt, paletteOf, groupList,
   showSurvivors, drawStack, showKey, drawHeaps, drawDriver, drawTreemap, drawMaps, showHistory, runLists, showAdvice, showCase, showChanges */

const report = JSON.parse(byId("data").textContent);
const { explanation } = report;
/** `focus` has the names of the groups that are picked out, and `stretch` the two points that were dragged between. */
const state = { shown: [], moment: 0, focus: new Set(), stretch: null, block: null, charts: [], view: null, palette: null };

const chosenHeap = () => Number(byId("heap").value);

function viewOf(run) {
  const axis = makeAxis(run.levels, byId("clock").value);
  return { axis, faults: faultsOf([run]), moment: () => state.moment, click: (x) => choose(axis.events[axis.pointAt(x)]) };
}

/** Shows the moment after an event. */
function choose(event) {
  state.moment = Math.max(0, Math.min(Math.round(event) || 0, state.shown[0].events));
  state.charts.forEach((chart) => chart.redraw(false));
  drawMoment();
}

/** Picks out the group of a name, or none if that one was. */
function toggle(name) {
  state.focus = new Set(name === undefined || (state.focus.size === 1 && state.focus.has(name)) ? [] : [name]);
  byId("caption").replaceChildren();
  drawAll();
}

function pickBlock(run, id) {
  state.block = { run, id };
  drawAll();
}

function drawMoment() {
  const [run] = state.shown;
  const { axis } = state.view;
  const point = axis.pointOf(state.moment);
  const sums = liveAt(run, point, false);
  byId("moment").value = state.moment;
  byId("when").textContent = axis.events[point] === state.moment ? axis.describe(point) : "";
  byId("live").textContent = `${bytes(sums.reduce((all, sum) => all + sum.size, 0))} is live at ${axis.describe(point)}. Click a group to pick it out.`;
  drawTreemap(byId("tiles"), run, liveAt(run, point, true), state.palette, toggle);
  byId("listed").replaceChildren(groupList(sums, state.palette, toggle, ["group", ">count", ">size"]));
  drawMaps(state, chosenHeap(), pickBlock);
}

function drawStretch(chart) {
  const [run] = state.shown;
  const { axis } = state.view;
  if (!state.stretch) {
    byId("survivors").replaceChildren();
    return;
  }
  const [left, right] = state.stretch.map((point) => chart.valToPos(axis.xs[point], "x"));
  chart.setSelect({ left, width: right - left, top: 0, height: chart.over.clientHeight }, false);
  showSurvivors(byId("survivors"), run, axis, state.stretch, axis.pointOf(explanation?.moments.end ?? 0), state.palette, toggle);
}

function dragged(chart) {
  const { left, width } = chart.select;
  state.stretch = width < 3 ? null : [left, left + width].map((at) => state.view.axis.pointAt(chart.posToVal(at, "x")));
  drawStretch(chart);
}

function drawAll() {
  const [run] = state.shown;
  const { block } = state;
  const scrolled = scrollY;
  state.charts.forEach((chart) => chart.destroy());
  const view = (state.view = viewOf(run));
  const palette = (state.palette = paletteOf(run, state.focus));
  const options = { cursor: { y: false, points: { show: false }, drag: { x: true, setScale: false, dist: 3 } }, hooks: { setSelect: [dragged], ready: [drawStretch] } };
  const peers = report.runs.filter((other) => other.trace === run.trace && !state.shown.includes(other));
  state.charts = [
    drawStack(byId("stack"), run, view, palette, null, { height: 270, options }),
    ...drawHeaps(byId("heap-charts"), run, view, palette, byId("fit").checked),
    ...showHistory(block.run, block.id, viewOf(block.run), report.runs.length > 1 ? ` of ${block.run.label}` : ""),
    ...(run.timeline ? [drawTimeline(byId("timeline"), [...state.shown, ...peers].slice(0, RUN_COLOURS.length), chosenHeap(), byId("clock").value, view.moment, choose)] : []),
    ...(explanation?.driver.length > 0 ? [drawDriver(byId("driver-chart"), explanation.driver, view)] : []),
  ];
  showKey(byId("key"), palette, toggle);
  byId("unfocus").hidden = state.focus.size === 0;
  drawMoment();
  // uPlot gives its charts their heights only after this task's code, and the page is shorter until then.
  queueMicrotask(() => scrollTo(scrollX, scrolled));
}

function eventLink(run, event) {
  const onclick = () => {
    if (!state.shown.includes(run)) showRuns(run, state.shown.find((other) => other.trace === run.trace), event);
    choose(event);
    byId("blocks").scrollIntoView();
  };
  return element("button", { type: "button", onclick }, String(event));
}

/** Marks an allocation at a run's peak, and shows the history of its block. */
function findPin(run, id) {
  byId("search").value = `#${id}`;
  state.moment = run.peakEvent;
  pickBlock(run, run.atlas.allocations.find((each) => each[0] === id && each[4] < KINDS.length - 1)?.[1]);
}

function mapPanel(run, index) {
  const choices = report.runs.filter((other) => index === 0 || other.trace === run.trace);
  const select = element("select", { ariaLabel: "run", hidden: report.runs.length === 1 }, ...choices.map((other) => element("option", { selected: other === run }, index === 0 ? other.fullLabel : other.label)));
  select.onchange = () => {
    const next = choices[select.selectedIndex];
    const sameTrace = next.trace === run.trace;
    showRuns(...(index === 0 ? [next, sameTrace ? state.shown[1] : undefined] : [state.shown[0], next]), sameTrace ? state.moment : next.peakEvent);
  };
  return element("div", {}, select, element("p", { className: "hint status" }), element("div", { className: "maps" }, element("canvas", { className: "map" })));
}

/** Shows a run at a moment, and beside it another of the same trace if there is one. */
function showRuns(left, right, moment) {
  const beside = right ?? report.runs.find((run) => run !== left && run.trace === left.trace);
  Object.assign(state, { shown: beside ? [left, beside] : [left], moment, stretch: null, block: { run: left, id: left.block } });
  const clock = byId("clock").value;
  byId("clock").replaceChildren(...clocksOf(left.levels).map((each) => element("option", { selected: each === clock }, each)));
  byId("whose").textContent = report.runs.length > 1 ? `, for ${left.fullLabel}; so are the pictures below, up to the blocks` : "";
  byId("maps").replaceChildren(...state.shown.map(mapPanel));
  byId("sides").replaceChildren(...state.shown.map((run) => runLists(run, !explanation, eventLink, findPin)));
  byId("largest").replaceChildren(element("summary", {}, "Largest allocations"),
    table([">event", "allocation", ">size"], left.largest.map(([event, name, size]) => [eventLink(left, event), name, bytes(size)])));
  drawAll();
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

/** Sets the pictures to what a finding is about. Its link then leads there, where its words are repeated. */
function showFinding(link) {
  const [run] = state.shown;
  const { event, groups } = explanation.findings[link.dataset.finding];
  Object.assign(state, { moment: event, focus: new Set(groups.map((group) => run.groups.names[group])), stretch: null, block: { run, id: run.block } });
  byId("search").value = "";
  const caption = link.parentNode.cloneNode(true);
  caption.querySelector("a").replaceWith(element("a", { href: "#findings" }, "Back"));
  byId("caption").replaceChildren(caption);
  document.querySelector(`${link.hash} > .controls`).after(byId("caption"));
  drawAll();
}

function setUpControls() {
  const heaps = [...new Set(report.runs.flatMap((run) => run.levels.heaps))].sort((a, b) => a - b);
  byId("heap").append(element("option", { value: -1 }, "all"), ...heaps.map((heap) => element("option", { value: heap }, `heap ${heap}`)));
  const thinned = report.runs.some((run) => run.atlas.moments.length > 0);
  for (const { name, colour } of [...KINDS.slice(0, thinned ? KINDS.length : -1), { name: "free", colour: "var(--line)" }]) byId("legend").append(swatch(colour), name);
  const moments = explanation
    ? [["most reserved", () => explanation.moments.peak], ["most live", () => explanation.moments.floor], ["end of play", () => explanation.moments.end]]
    : [["the peak", () => state.shown[0].peakEvent]];
  byId("moments").append(...moments.map(([name, event]) => element("button", { type: "button", onclick: () => choose(event()) }, name)));
  byId("heap").onchange = byId("fit").onchange = byId("clock").onchange = matchMedia("(prefers-color-scheme: dark)").onchange = onresize = drawAll;
  byId("search").oninput = () => drawMaps(state, chosenHeap(), pickBlock);
  byId("moment").onchange = () => choose(byId("moment").valueAsNumber);
  byId("unfocus").onclick = () => toggle();
  document.querySelectorAll("a[data-finding]").forEach((link) => (link.onclick = () => showFinding(link)));
}

function start() {
  const [first] = report.runs;
  byId("runs").hidden = false;
  byId("compared").hidden = Boolean(explanation);
  byId("driver").hidden = !explanation?.driver.length;
  byId("advice").hidden = !explanation?.advice.length;
  if (explanation) showAdvice(byId("advice-bars"), first, explanation.advice);
  else showResults();
  setUpControls();
  showRuns(first, undefined, explanation?.moments.chosen ?? first.violations[0]?.[0] ?? first.failureEvents[0] ?? first.peakEvent);
}

report.cases.forEach((failed) => showCase(byId("cases"), failed));
if (report.changes.length > 0) showChanges(byId("changes"), report.changes);
if (report.runs.length > 0) start();
