// Draws each chart that the page holds as JSON.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

export function draw(element, chart) {
  return Plotly.react(element, chart.data, chart.layout, CONFIG);
}

for (const element of document.querySelectorAll(".chart")) {
  draw(element, JSON.parse(element.querySelector("script").textContent)).then(() =>
    element.on("plotly_click", ({ points }) => {
      if (points[0].customdata) location.assign(points[0].customdata);
    }),
  );
}
