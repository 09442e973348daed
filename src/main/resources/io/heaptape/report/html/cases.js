// Failed golden cases: approved beside received.

/** The layouts in a golden text, by title. */
function parseLayouts(lines) {
  const layouts = new Map();
  let blocks = null;
  for (const line of lines) {
    const title = /^layout at (.*) \(event/.exec(line);
    const block = /^ {2}block (\d+): type (\d+), (\d+) B/.exec(line);
    const item = /^ {4}at (\d+): .*\(([a-z-]+), (\d+) B\)$/.exec(line);
    if (title) {
      layouts.set(title[1], (blocks = []));
    } else if (block && blocks) {
      blocks.push({ id: block[1], label: `${block[1]}: ${bytes(+block[3])}, type ${block[2]}`, size: +block[3], tip: line.trim(), items: [] });
    } else if (item && blocks?.length) {
      const kind = Math.max(0, KINDS.findIndex((each) => each.name === item[2]));
      blocks.at(-1).items.push({ offset: +item[1], size: +item[3], kind, tip: line.trim() });
    }
  }
  return layouts;
}

function markDifferences(blocks, others) {
  for (const block of blocks) {
    const twin = others.find((other) => other.id === block.id);
    block.marked = twin?.tip !== block.tip;
    block.items.forEach((item) => (item.marked = !twin?.items.some((other) => other.tip === item.tip)));
  }
}

function showCase(holder, failed) {
  const section = element("section", { className: "case" }, element("h2", {}, failed.name), element("pre", {}, failed.problems.join("\n")));
  holder.append(section);
  if (!failed.diff) return;
  const sides = [0, 1].map((side) => parseLayouts(failed.diff.map((row) => row[side])));
  for (const title of sides[1].keys()) {
    const [approved, received] = sides.map((layouts) => layouts.get(title) ?? []);
    markDifferences(approved, received);
    markDifferences(received, approved);
    if (![...approved, ...received].some((block) => block.marked)) continue;
    const widest = Math.max(...[...approved, ...received].map((block) => block.size));
    const canvases = [0, 1].map(() => element("canvas", { className: "map" }));
    section.append(element("div", { className: "sides" },
      ...["Approved", "Received"].map((side, i) => element("div", {}, element("h3", {}, `${side}, at ${title}`), canvases[i]))));
    [approved, received].forEach((blocks, i) => drawMap(canvases[i], blocks, widest));
  }
  const lines = table(["approved", "received"], failed.diff.map((row) => row.slice(0, 2)));
  lines.className = "diff";
  failed.diff.forEach((row, i) => (lines.rows[i + 1].className = row[2] ? "changed" : ""));
  section.append(
    element("p", { className: "hint" }, "Red marks what differs. A golden file lists only the largest allocations, so grey may be in use; a block's label is red if anything in it differs."),
    element("details", {}, element("summary", {}, "Both files, side by side"), lines));
}
