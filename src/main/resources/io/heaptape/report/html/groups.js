// Groups of allocations: what is live of each at a point, what a stretch left behind, and their colours and lists.
/* global element, table, bytes, colour, swatch */
/* exported levelsOf, liveAt, paletteOf, groupList, showSurvivors */

const GROUP_COLOURS = ["#5aa5e6", "#f2a33a", "#4cbd91", "#b98ad9", "#ef8493", "#62cad9", "#c4c047", "#cb9a78", "#8f9cf0", "#93cf6b"];
const MOST_LISTED = 200;

/** Calls `visit` with the group, heap, first point, first point after, count and bytes of each span of a run. */
function eachSpan(run, visit) {
  for (const [group, heap, spans] of run.groups.bands) {
    for (let i = 0; i < spans.length; i += 4) visit(group, heap, spans[i], spans[i] + spans[i + 1], spans[i + 2], spans[i + 3]);
  }
}

/** The live bytes at each point, for each key that `keyOf` gives a group and heap. What it gives null is left out. */
function levelsOf(run, keyOf) {
  const points = run.levels.events.length;
  const levels = new Map();
  eachSpan(run, (group, heap, born, died, count, size) => {
    const key = keyOf(group, heap);
    if (key === null) return;
    if (!levels.has(key)) levels.set(key, new Array(points + 1).fill(0));
    levels.get(key)[born] += size;
    levels.get(key)[died] -= size;
  });
  for (const steps of levels.values()) {
    steps.pop();
    for (let point = 1; point < points; point++) steps[point] += steps[point - 1];
  }
  return levels;
}

/** Sums the spans that `counts` accepts, by group, or by group and heap. The largest come first. */
function sumSpans(run, byHeap, counts) {
  const sums = new Map();
  eachSpan(run, (group, heap, born, died, count, size) => {
    if (!counts(born, died)) return;
    const key = byHeap ? `${group} ${heap}` : group;
    if (!sums.has(key)) sums.set(key, { group, heap, name: run.groups.names[group], count: 0, size: 0 });
    sums.get(key).count += count;
    sums.get(key).size += size;
  });
  return [...sums.values()].filter((sum) => sum.size > 0).sort((a, b) => b.size - a.size);
}

const liveAt = (run, point, byHeap) => sumSpans(run, byHeap, (born, died) => born <= point && point < died);

/** The groups that have a colour, largest first: those in focus, or else those that are ever largest. */
function paletteOf(run, focus) {
  const levels = levelsOf(run, (group) => (focus.size === 0 || focus.has(run.groups.names[group]) ? group : null));
  const groups = [...levels].map(([group, level]) => [group, Math.max(...level)]).sort((a, b) => b[1] - a[1]).map(([group]) => group);
  // All that is in focus must stand out, so the last colour serves for the rest of it.
  const places = new Map(groups.slice(0, focus.size === 0 ? GROUP_COLOURS.length : Infinity).map((group, i) => [group, Math.min(i, GROUP_COLOURS.length - 1)]));
  const names = groups.slice(0, GROUP_COLOURS.length).map((group) => run.groups.names[group]);
  const shared = places.size > names.length;
  const fills = [...GROUP_COLOURS.slice(0, names.length), colour("rest")];
  const placeOf = (group) => places.get(group) ?? names.length;
  return {
    labels: [...(shared ? [...names.slice(0, -1), `${places.size - names.length + 1} more of these`] : names), focus.size === 0 ? "other groups" : "everything else"],
    /** The one group of each label, where it has just one. */
    names: shared ? names.slice(0, -1) : names,
    fills,
    placeOf,
    has: (group) => places.has(group),
    fillOf: (group) => fills[placeOf(group)],
  };
}

/** A table of sums, with further columns if `more` gives any. A click on a group gives `toggle` its name. */
function groupList(sums, palette, toggle, heads, more = () => []) {
  const name = (sum) => element("button", { type: "button", title: sum.name, onclick: () => toggle(sum.name) }, swatch(palette.fillOf(sum.group)), sum.name);
  const rest = sums.slice(MOST_LISTED);
  const total = (key) => rest.reduce((all, sum) => all + sum[key], 0);
  return table(heads, [
    ...sums.slice(0, MOST_LISTED).map((sum) => [name(sum), sum.count, bytes(sum.size), ...more(sum)]),
    ...(rest.length > 0 ? [[`(${rest.length} more groups)`, total("count"), bytes(total("size"))]] : []),
  ]);
}

/** Lists what was made after one point, up to another, and is live there; and how much of it is still live at a last point. */
function showSurvivors(holder, run, axis, [from, to], last, palette, toggle) {
  const until = (point) => sumSpans(run, false, (born, died) => from < born && born <= to && died > point);
  const sums = until(to);
  const lasting = new Map(until(Math.max(to, last)).map((sum) => [sum.group, sum.size]));
  const total = bytes(sums.reduce((all, sum) => all + sum.size, 0));
  const heads = ["group", ">count", ">size", ...(last > to ? [">live as play ends"] : [])];
  holder.replaceChildren(
    element("h3", {}, sums.length === 0 ? "Nothing that was made in this stretch outlives it" : `${total} was made in this stretch and outlives it`),
    element("p", { className: "hint" }, `From ${axis.describe(from)} to ${axis.describe(to)}.`),
    ...(sums.length === 0 ? [] : [element("div", { className: "list" }, groupList(sums, palette, toggle, heads, (sum) => (last > to ? [bytes(lasting.get(sum.group) ?? 0)] : [])))]));
}
