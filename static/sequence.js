// Steps through a list of moves. Every box is drawn once for each cell that it stands in, with the steps it is there.

import { isShortcut } from "./page.js";

const PLAY_MS = 350;
const slider = document.getElementById("step");
const now = document.getElementById("now");
const play = document.getElementById("play");
const rows = [...document.querySelectorAll("#moves tbody tr")];
const onArrival = now.textContent;
let timer = null;

function show(wanted) {
  const step = Math.max(0, Math.min(rows.length, wanted));
  slider.value = step;
  for (const box of document.querySelectorAll(".box")) {
    const first = Number(box.dataset.first);
    const end = Number(box.dataset.end || Infinity);
    box.classList.toggle("away", step < first || step > end);
    box.classList.toggle("set", step > 0 && step === first);
    box.classList.toggle("left", step === end);
  }
  for (const lid of document.querySelectorAll(".lid")) {
    const lifts = rows.slice(0, step).filter((row) => row.dataset.cover === lid.dataset.cover);
    lid.classList.toggle("off", (lifts.length % 2 === 1) !== "off" in lid.dataset);
  }
  rows.forEach((row, index) => (row.ariaCurrent = index === step - 1 ? "step" : null));
  now.textContent = step ? `Move ${step} of ${rows.length}: ${rows[step - 1].dataset.text}` : onArrival;
  const list = rows[0].closest(".scroll");
  list.scrollTop = step ? rows[step - 1].offsetTop - list.clientHeight / 2 : 0;
  if (step === rows.length) pause();
}

function pause() {
  clearInterval(timer);
  timer = null;
  play.textContent = "Play";
}

const go = (steps) => show(slider.valueAsNumber + steps);

play.addEventListener("click", () => {
  if (timer) return pause();
  if (slider.valueAsNumber === rows.length) show(0);
  timer = setInterval(go, PLAY_MS, 1);
  play.textContent = "Pause";
});
slider.addEventListener("input", () => go(0));
for (const button of document.querySelectorAll("[data-go]")) {
  button.addEventListener("click", () => go(Number(button.dataset.go)));
}
rows.forEach((row, index) => row.addEventListener("click", () => show(index + 1)));
document.addEventListener("keydown", (event) => {
  const steps = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
  if (steps && isShortcut(event)) {
    event.preventDefault();
    go(steps);
  }
});

show(parseInt(new URLSearchParams(location.search).get("step"), 10) || 0);
