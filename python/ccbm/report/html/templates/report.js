"use strict";
const byId = (id) => document.getElementById(id);

// Without scripts the page shows everything, and no control that would do nothing.
for (const control of document.querySelectorAll(".slider, .controls, .unfold")) control.hidden = false;

const readings = JSON.parse(byId("readings").textContent);
const slider = byId("confidence");
slider.addEventListener("input", () => {
  const reading = readings[Math.round(slider.value / slider.step) - 1];
  for (const part of ["confidence", "date", "buffer"]) byId("read-" + part).textContent = reading[part];
  slider.setAttribute("aria-valuetext", reading.confidence + ": " + reading.date);
  Object.assign(byId("marker").style, { width: reading.x + "%", height: reading.y + "%" });
});

for (const button of document.querySelectorAll(".unfold")) {
  const table = byId(button.getAttribute("aria-controls"));
  const showAll = button.textContent;
  table.classList.add("folded");
  button.addEventListener("click", () => {
    const folded = table.classList.toggle("folded");
    button.setAttribute("aria-expanded", !folded);
    button.textContent = folded ? showAll : "Show fewer";
    if (folded) button.scrollIntoView({ block: "nearest" });
  });
}

const plain = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();
const rows = Array.from(byId("gantt").tBodies[0].rows, (row) => ({
  row,
  text: plain(Array.from(row.cells[0].childNodes, (node) => node.textContent).join(" ")),
}));
function filter() {
  const words = plain(byId("search").value).split(/\s+/);
  const onlyCritical = byId("only-critical").checked;
  let shown = 0;
  for (const { row, text } of rows) {
    const fits = (!onlyCritical || row.className === "critical") && words.every((word) => text.includes(word));
    if (row.hidden === fits) row.hidden = !fits;
    shown += fits;
  }
  const all = rows.length.toLocaleString("en") + (rows.length === 1 ? " activity" : " activities");
  byId("shown").textContent = shown === rows.length ? all : shown.toLocaleString("en") + " of " + all;
}
byId("search").addEventListener("input", filter);
byId("only-critical").addEventListener("change", filter);
filter();
