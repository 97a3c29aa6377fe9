// Draws each chart from the figure in its data attribute. Nothing may leave the page.

const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
const charts = document.querySelectorAll("[data-figure]");

for (const chart of charts) {
  const { data, layout } = JSON.parse(chart.dataset.figure);
  if (layout.meta?.wide && chart.clientWidth > 700) layout.yaxis.ticktext = layout.meta.wide;
  if (layout.meta?.square) {
    layout.height = Math.min(layout.height, chart.clientWidth - 40);
    chart.style.height = `${layout.height}px`;
  }
  await Plotly.newPlot(chart, data, layout, config);
  chart.dataset.drawn = "";
}

matchMedia("print").addEventListener("change", () => {
  for (const chart of charts) Plotly.relayout(chart, { width: chart.clientWidth });
});
