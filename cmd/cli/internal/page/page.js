"use strict";
// The keys move the run that was last used, and at first the first one.
let active = null;

for (const run of document.querySelectorAll(".run")) {
  const frames = run.querySelectorAll(".frame"), steps = run.querySelectorAll(".step");
  const back = run.querySelector(".back"), next = run.querySelector(".next");
  const last = frames.length - 1;
  let at = Number(run.dataset.open);

  const show = k => {
    at = Math.max(0, Math.min(last, k));
    frames.forEach((frame, i) => { frame.hidden = i !== at; });
    steps.forEach((step, i) => step.setAttribute("aria-current", i === at));
    back.setAttribute("aria-disabled", at === 0);
    next.setAttribute("aria-disabled", at === last);
    run.querySelector(".position").textContent = `Step ${at} of ${last}`;
  };
  const moves = new Map([
    ["ArrowLeft", () => show(at - 1)], ["ArrowRight", () => show(at + 1)],
    ["Home", () => show(0)], ["End", () => show(last)],
  ]);
  const activate = () => {
    active?.run.classList.remove("active");
    run.classList.add("active");
    active = { run, moves };
  };

  back.addEventListener("click", moves.get("ArrowLeft"));
  next.addEventListener("click", moves.get("ArrowRight"));
  steps.forEach((step, i) => step.addEventListener("click", () => show(i)));
  run.addEventListener("click", activate);
  run.addEventListener("focusin", activate);
  show(at);
  if (!active) activate();
}

// A picture shrinks to fit the page, and a click shows it at full size. A run's graph
// goes below the machine if it would have to shrink too much to stand beside it.
const leastScale = 0.75;
for (const image of document.querySelectorAll(".image")) {
  const svg = image.querySelector("svg"), width = svg.width.baseVal.value;
  image.style.setProperty("--least", `${leastScale * width}px`);
  new ResizeObserver(() => image.classList.toggle("shrunk", image.clientWidth < width)).observe(image);
  svg.addEventListener("click", () => image.classList.toggle("full", image.matches(".shrunk:not(.full)")));
}

document.addEventListener("keydown", event => {
  const move = active?.moves.get(event.key);
  if (move && !event.altKey && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    move();
  }
});
