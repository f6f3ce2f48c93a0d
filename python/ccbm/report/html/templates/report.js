"use strict";
const byId = (id) => document.getElementById(id);

// Without scripts the page shows everything, and no control that would do nothing.
for (const control of document.querySelectorAll(".slider, .controls, .unfold, #links")) control.hidden = false;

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
