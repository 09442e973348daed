// Building the page. Text from a trace only ever becomes a text node.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function bytes(count) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  let unit = 0;
  while (unit < units.length - 1 && count >= 1024 ** (unit + 1)) unit++;
  return unit === 0 ? `${Math.round(count)} B` : `${(count / 1024 ** unit).toFixed(1)} ${units[unit]}`;
}

/** A table whose columns are right-aligned where their heads start with ">". */
function table(heads, rows) {
  const cell = (tag) => (content, i) => element(tag, { className: heads[i].startsWith(">") ? "number" : "" }, content);
  return element("table", {},
    element("tr", {}, ...heads.map((head) => head.replace(/^>/, "")).map(cell("th"))),
    ...rows.map((row) => element("tr", {}, ...row.map(cell("td")))));
}

/** A colour of the style sheet, which follows the light or dark scheme. */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

const swatch = (fill) => element("span", { className: "swatch", style: `background: ${fill}` });

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}
