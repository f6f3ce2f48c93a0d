// The Gantt table: search, groups that open and close, and the links of the row in hand.
const plain = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const body = byId("gantt").tBodies[0];
const rows = Array.from(body.rows, (element) => ({
  element,
  name: element.cells[0].firstChild.textContent,
  text: plain(Array.from(element.cells[0].childNodes, (node) => node.textContent).slice(0, 2).join(" ")),
  depth: Number(element.style.getPropertyValue("--depth")),
  isGroup: element.classList.contains("group"),
  isOpen: !element.hasAttribute("data-closed"),
  after: JSON.parse(element.dataset.after || "[]"),
  before: [],
}));
const ancestors = [];
rows.forEach((row, at) => {
  row.parent = ancestors[row.depth - 1];
  ancestors[row.depth] = row;
  if (row.parent) row.text += " " + row.parent.text;
  for (const [other, how] of row.after) rows[other].before.push([at, how]);
  if (!row.isGroup) return;
  row.button = Object.assign(document.createElement("button"), { type: "button", tabIndex: -1 });
  row.button.append(row.element.cells[0].firstChild);
  row.element.cells[0].prepend(row.button);
});
const rowOf = (event) => rows[event.target.closest("tr")?.sectionRowIndex];

// The table is one stop for the Tab key, and the arrow keys move within it.
let stop = rows[0];
function moveStop(row) {
  if (row !== stop) stop.element.removeAttribute("tabindex");
  (stop = row).element.tabIndex = 0;
}

function filter() {
  const words = plain(byId("search").value).split(/\s+/).filter(Boolean);
  const onlyCritical = byId("only-critical").checked;
  const work = rows.filter((row) => !row.isGroup);
  for (const row of rows) row.fits = false;
  for (const row of work) {
    const fits = (!onlyCritical || row.element.className === "critical") && words.every((word) => row.text.includes(word));
    for (let up = row; fits && up && !up.fits; up = up.parent) up.fits = true;
  }
  const count = work.filter((row) => row.fits).length;
  const all = work.length.toLocaleString("en") + (work.length === 1 ? " activity" : " activities");
  byId("shown").textContent = count === work.length ? all : count.toLocaleString("en") + " of " + all;
  if (count < work.length) for (const row of rows) row.isOpen ||= row.fits;
  show();
}

function show() {
  for (const row of rows) {
    const hidden = !row.fits || Boolean(row.parent && (row.parent.element.hidden || !row.parent.isOpen));
    if (row.element.hidden !== hidden) row.element.hidden = hidden;
    row.button?.setAttribute("aria-expanded", row.isOpen);
  }
  moveStop(stop.element.hidden ? rows.find((row) => !row.element.hidden) || stop : stop);
  point();
}

function setOpen(groups, isOpen) {
  for (const row of groups) row.isOpen = isOpen;
  show();
}

// A row inside a closed group is represented by that group.
function visible(row) {
  while (row?.element.hidden) row = row.parent;
  return row;
}

const hint = byId("links").textContent;
function point(row) {
  for (const old of body.querySelectorAll("[data-linked]")) old.removeAttribute("data-linked");
  byId("arcs").firstChild.setAttribute("d", "");
  byId("links").textContent = hint;
  if (!row || row.isGroup) return;
  const listed = (lead, arcs) => {
    const names = arcs.slice(0, 6).map(([at, how]) => rows[at].name + (how && ` (${how})`));
    return arcs.length ? ` ${lead} ${names.join(", ")}${arcs.length > 6 ? ` and ${arcs.length - 6} more` : ""}.` : "";
  };
  const critical = row.element.dataset.critical;
  byId("links").replaceChildren(
    Object.assign(document.createElement("b"), { textContent: row.name + "." }),
    (critical ? ` Critical in ${critical} of scenarios.` : "") + listed("After:", row.after) + listed("Before:", row.before),
  );
  const pairs = [...row.after.map(([at, how]) => [rows[at], row, how]), ...row.before.map(([at, how]) => [row, rows[at], how])];
  const frame = byId("gantt").getBoundingClientRect();
  const end = (row, atStart) => {
    const box = row.element.cells[2].firstChild.getBoundingClientRect();
    return [(atStart ? box.left : box.right) - frame.left, (box.top + box.bottom) / 2 - frame.top];
  };
  let path = "";
  for (const [first, second, how] of pairs.slice(0, 60)) {
    const [from, to] = [visible(first), visible(second)];
    if (!from || !to) continue;
    (from === row ? to : from).element.toggleAttribute("data-linked", true);
    const [[x, y], [endX, endY]] = [end(from, /^S[SF]/.test(how)), end(to, !/^[SF]F/.test(how))];
    path += `M${x} ${y}C${x + 18} ${y} ${endX - 18} ${endY} ${endX} ${endY}l-5 -3m5 3l-5 3`;
  }
  byId("arcs").style.height = frame.height + "px";
  byId("arcs").firstChild.setAttribute("d", path);
}

body.addEventListener("mouseover", (event) => point(rowOf(event)));
body.addEventListener("focusin", (event) => point(rowOf(event)));
body.addEventListener("click", (event) => {
  const row = rowOf(event);
  moveStop(row);
  row.element.focus();
  if (row.isGroup) setOpen([row], !row.isOpen);
});
body.addEventListener("keydown", (event) => {
  const row = rowOf(event);
  const shown = rows.filter((other) => !other.element.hidden);
  const at = shown.indexOf(row);
  const opens = { ArrowRight: true, ArrowLeft: false, Enter: !row.isOpen, " ": !row.isOpen }[event.key];
  const next = { ArrowDown: shown[at + 1], ArrowUp: shown[at - 1], Home: shown[0], End: shown.at(-1), ArrowLeft: row.parent }[event.key];
  if (row.isGroup && opens !== undefined && opens !== row.isOpen) setOpen([row], opens);
  else if (next) (moveStop(next), next.element.focus());
  else return;
  event.preventDefault();
});
byId("search").addEventListener("input", filter);
byId("only-critical").addEventListener("change", filter);
byId("open-all")?.addEventListener("click", () => setOpen(rows, true));
byId("close-all")?.addEventListener("click", () => setOpen(rows, false));
filter();
