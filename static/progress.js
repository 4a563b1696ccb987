// Follows a run or a study, and reloads the page when it has ended.

import { draw } from "./charts.js";

const EVERY_MS = 400;
const RETRY_MS = 2000;
const box = document.querySelector("[data-progress]");

async function poll() {
  try {
    const response = await fetch(box.dataset.progress);
    // Logged out, or deleted: the page itself says which.
    if (response.redirected || response.status === 404) return location.reload();
    const now = await response.json();
    if (!now.active) return location.reload();
    box.querySelector("p").textContent = now.text;
    box.querySelector("progress").value = now.progress;
    if (now.chart) await draw(document.getElementById("live-chart"), now.chart);
    setTimeout(poll, EVERY_MS);
  } catch {
    box.querySelector("p").textContent = "The server does not answer. Trying again…";
    setTimeout(poll, RETRY_MS);
  }
}

poll();
