// Draws each chart that the page holds as JSON.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

export function draw(element, chart) {
  return Plotly.react(element, chart.data, chart.layout, CONFIG);
}

// Zoomed in far enough, the Gantt chart shows single moves on top of the pieces of work.
function showMovesOnZoom(element, chart) {
  const pieces = chart.data.length;
  let asked = 0;
  element.on("plotly_relayout", async () => {
    const number = ++asked;
    const [from, to] = element.layout.xaxis.range.map((end) => (isNaN(end) ? Date.parse(`${end.replace(" ", "T")}${end.includes(" ") ? "Z" : ""}`) : end));
    const { traces } = await (await fetch(`${element.dataset.zoom}?from=${from}&to=${to}`)).json();
    if (number === asked) draw(element, { data: [...element.data.slice(0, pieces), ...traces], layout: element.layout });
  });
}

// One at a time, so that the first is on screen while the others are drawn.
async function drawAll() {
  for (const element of document.querySelectorAll(".chart")) {
    const chart = JSON.parse(element.querySelector("script").textContent);
    await new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
    await draw(element, chart);
    element.on("plotly_click", ({ points }) => points[0].customdata && location.assign(points[0].customdata));
    if (element.dataset.zoom) showMovesOnZoom(element, chart);
  }
}

drawAll();
