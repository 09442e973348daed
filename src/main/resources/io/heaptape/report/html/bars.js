// Tables with bars: what changed between two captures, and what each piece of advice would give.
/* global element, table, bytes */
/* exported showChanges, showAdvice */

function showChanges(holder, changes) {
  const growthOf = (change) => change.newBytes - change.oldBytes;
  const widest = Math.max(1, ...changes.map((change) => Math.abs(growthOf(change))));
  holder.append(table(["group", ">old", ">new", ">count", ">change", ""], changes.map((change) => {
    const growth = growthOf(change);
    const bar = element("div", { className: growth > 0 ? "bar grew" : "bar", style: `width: ${(200 * Math.abs(growth)) / widest}px` });
    return [change.name, bytes(change.oldBytes), bytes(change.newBytes), `${change.oldCount} to ${change.newCount}`, `${growth < 0 ? "-" : "+"}${bytes(Math.abs(growth))}`, bar];
  })));
}

function showAdvice(holder, run, advice) {
  const rows = [["As it is", run.peakReservedBytes, run.deviceAllocations], ...advice];
  const share = (count) => `${(100 * count) / Math.max(1, run.floorBytes, ...rows.map(([, peak]) => peak))}%`;
  holder.append(table(["", ">device allocations", ">peak", ""], rows.map(([what, peak, calls], i) => [what, calls, bytes(peak),
    element("div", { className: "gauge" }, element("div", { className: i === 0 ? "bar now" : "bar", style: `width: ${share(peak)}` }), element("i", { style: `left: ${share(run.floorBytes)}` }))])));
}
