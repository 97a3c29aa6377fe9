// Draws each chart from the figure in its data attribute. Nothing may leave the page.

const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
const charts = document.querySelectorAll("[data-figure]");
const drawnFrom = new Map();

for (const chart of charts) await draw(chart);

// Some charts come in layouts for several widths. The widest that fits is drawn.
function fitting(chart) {
  const figure = JSON.parse(chart.dataset.figure);
  return figure.layout.meta?.wider?.findLast((each) => each.from <= chart.clientWidth) ?? figure;
}

async function draw(chart) {
  const { data, layout, from } = fitting(chart);
  drawnFrom.set(chart, from);
  if (layout.meta?.wide && chart.clientWidth > 700) layout.yaxis.ticktext = layout.meta.wide;
  if (layout.meta?.square) layout.height = Math.min(layout.height, chart.clientWidth - 40);
  chart.style.height = `${layout.height}px`;
  await Plotly.newPlot(chart, data, layout, config);
  await thinTicks(chart, layout);
  chart.dataset.drawn = "";
}

// Only the page knows how wide the labels turn out.
async function thinTicks(chart, layout) {
  const boxes = [...chart.querySelectorAll(".xtick text")].map((label) => label.getBoundingClientRect());
  const haveRoom = boxes.every((box, at) => at === 0 || box.left - boxes[at - 1].right > 8);
  if (!layout.xaxis.tickvals || haveRoom) return;
  const changes = {};
  for (const axis of ["xaxis", "xaxis2"].filter((name) => layout[name])) {
    for (const key of ["tickvals", "ticktext"]) changes[`${axis}.${key}`] = layout[axis][key].filter((_, at) => at % 2 === 0);
  }
  await Plotly.relayout(chart, changes);
}

function redrawOutgrown() {
  for (const chart of charts) {
    if (chart.dataset.figure.includes('"wider":') && fitting(chart).from !== drawnFrom.get(chart)) draw(chart);
  }
}

addEventListener("resize", redrawOutgrown);

matchMedia("print").addEventListener("change", () => {
  redrawOutgrown();
  for (const chart of charts) Plotly.relayout(chart, { width: chart.clientWidth });
});
