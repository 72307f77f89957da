"use strict";
// Draws the page's data. Plotly is handed only what the zoomed window can show.
const data = JSON.parse(document.getElementById("data").textContent);
const COLOURS = ["#1f66b0", "#d9730d", "#2a9d78", "#9a4fb0", "#6b7585"];
// Later tones are drawn over earlier ones, so that a short danger shows in a long drive.
const TONES = {
  idle: "#dbe7f3", unavailable: "#b9c0ca", normal: "#6fbf8e", event: "#7d6bc4", known: "#8fb3d9",
  stopped: "#3a4150", stopping: "#8f1d3c", caution: "#f0b429", check: "#e8710a", danger: "#d92d20",
};
const MISSING = 65535;
const BUCKETS = 1000;
const SHORTEST_S = 1;
const AROUND_ROW_S = 45;
const TICK_STEPS_S = [0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200,
  21600, 43200, 86400, 432000];
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const GRID = { gridcolor: "#e9edf2", zeroline: false };
const FONT = { family: "system-ui, sans-serif", size: 11, color: "#566070" };
// Found before anything is drawn, as Plotly gives parts of its own these classes too.
const FIGURES = [
  ...figures("#strips", drawStrips),
  ...figures(".lines", (element, i) => drawPanel(element, data.panels[i])),
  ...figures(".plot", (element, i) => element.data || drawPlot(element, data.plots[i])),
];
let view = [0, data.duration];
let queue = [];

function figures(selector, draw) {
  return [...document.querySelectorAll(selector)]
    .map((element, i) => ({ element, draw: () => draw(element, i) }));
}

function decode(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

function unpack(line) {
  line.levels = decode(line.levels, Uint16Array);
  const ms = line.ms && decode(line.ms, Uint32Array);
  line.timeAt = ms ? (i) => ms[i] / 1000 : (i) => (line.start || 0) + i * line.step;
}

function indexAt(line, time) {
  let [low, high] = [0, line.levels.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (line.timeAt(middle) < time) low = middle + 1; else high = middle;
  }
  return low;
}

// The lowest and the highest point of each bucket, so that no peak is lost.
function visible(line) {
  const { levels } = line;
  const first = Math.max(0, indexAt(line, view[0]) - 1);
  const last = Math.min(levels.length, indexAt(line, view[1]) + 1);
  const size = Math.ceil((last - first) / BUCKETS);
  const [x, y] = [[], []];
  for (let start = first; start < last; start += size) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(start + size, last); i++) {
      if (levels[i] === MISSING) continue;
      if (levels[i] < levels[low]) low = i;
      if (levels[i] > levels[high] || levels[high] === MISSING) high = i;
    }
    for (const i of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
      x.push(line.timeAt(i));
      y.push(levels[i] === MISSING ? null : line.low + levels[i] * line.scale);
    }
  }
  return { x, y };
}

function clock(time, decimals) {
  const seconds = (time % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  const [hours, minutes] = [Math.floor(time / 3600), Math.floor(time / 60) % 60];
  return hours ? `${hours}:${String(minutes).padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`;
}

function timeLayout(element) {
  const ticks = Math.max(2, element.clientWidth / 110);
  const step = TICK_STEPS_S.find((s) => (view[1] - view[0]) / s <= ticks) || TICK_STEPS_S.at(-1);
  const tickvals = [];
  for (let i = Math.ceil(view[0] / step); i * step <= view[1]; i++) tickvals.push(i * step);
  const ticktext = tickvals.map((time) => clock(time, step < 1 ? 1 : 0));
  return {
    font: FONT, margin: { l: 84, r: 24, t: 26, b: 4, autoexpand: false },
    xaxis: { ...GRID, range: [...view], tickvals, ticktext, showticklabels: false },
  };
}

async function draw(element, traces, layout) {
  const isNew = !element.data;
  await Plotly.react(element, traces, layout, CONFIG);
  if (!isNew) return;
  element.on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change) zoom(change["xaxis.range[0]"], change["xaxis.range[1]"]);
  });
  element.on("plotly_doubleclick", () => zoom(0, data.duration));
}

function spansInView(tone) {
  return data.spans.filter(([, start, end, own]) => own === tone && end >= view[0] && start <= view[1]);
}

function drawStrips(element) {
  const strips = [...new Set(data.spans.map(([strip]) => strip))];
  const traces = Object.entries(TONES).map(([tone, color]) => {
    const spans = spansInView(tone);
    return {
      type: "bar", orientation: "h", width: 0.75, hoverinfo: "text",
      y: spans.map(([strip]) => strips.indexOf(strip)),
      base: spans.map(([, start]) => start),
      x: spans.map(([, start, end]) => end - start),
      hovertext: spans.map(([, start, , , text]) => `${clock(start, 1)} ${text}`),
      marker: { color, line: { color, width: ["danger", "check"].includes(tone) ? 1.5 : 0.3 } },
    };
  });
  const layout = timeLayout(element);
  element.style.height = `${28 + 22 * Math.max(strips.length, 0.5)}px`;
  return draw(element, traces, {
    ...layout, barmode: "overlay", showlegend: false, margin: { ...layout.margin, t: 2, b: 24 },
    xaxis: { ...layout.xaxis, showticklabels: true, tickangle: 0 },
    yaxis: { range: [strips.length - 0.5, -0.5], tickvals: [...strips.keys()], ticktext: strips,
      fixedrange: true, showgrid: false, zeroline: false, ticksuffix: " " },
  });
}

function drawPanel(element, panel) {
  const traces = panel.lines.map((line, i) => ({
    ...visible(line), name: line.name, mode: line.style === "dots" ? "markers" : "lines",
    line: { color: COLOURS[i % COLOURS.length], width: 1.2, dash: line.style === "dashed" ? "dash" : "solid" },
    marker: { color: COLOURS[i % COLOURS.length], size: 3 },
    hovertemplate: "%{y:.4~g} at %{x:.2f} s",
  }));
  const shapes = spansInView("danger").filter(([strip]) => strip === "Alert")
    .slice(0, BUCKETS / 10).map(([, x0, x1]) => ({
      type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, layer: "below", opacity: 0.1,
      fillcolor: TONES.danger, line: { width: 0 },
    }));
  const limits = panel.limits ? { range: [...panel.limits] } : { autorange: true };
  return draw(element, traces, {
    ...timeLayout(element), shapes, hovermode: "x", showlegend: traces.length > 1,
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1, yanchor: "bottom" },
    yaxis: { ...GRID, ...limits, fixedrange: true, nticks: 5, exponentformat: "e" },
  });
}

function drawPlot(element, plot) {
  const traces = plot.series.map(({ name, style, x, y, spread }, i) => ({
    name, x, y, type: style === "bars" ? "bar" : "scatter",
    mode: style === "line" ? "lines" : "markers",
    marker: { color: COLOURS[i % COLOURS.length], size: 5, opacity: style === "dots" ? 0.5 : 1 },
    line: { color: COLOURS[i % COLOURS.length], width: 1.4 },
    error_y: { visible: spread !== null, array: spread || [], thickness: 1 },
  }));
  const shapes = plot.levels.map((y) => ({
    type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { width: 1, dash: "dash" },
  }));
  const type = plot.series.some(({ style }) => style === "bars") ? "category" : "linear";
  return Plotly.newPlot(element, traces, {
    font: FONT, shapes, showlegend: traces.length > 1, margin: { l: 56, r: 8, t: 8, b: 44 },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    xaxis: { ...GRID, type, title: { text: plot.x }, automargin: true },
    yaxis: { ...GRID, title: { text: plot.y }, automargin: true },
  }, { ...CONFIG, doubleClick: "autosize" });
}

// One figure at a time, those on the screen first, so that the page answers while the rest is drawn.
async function work() {
  while (queue.length) {
    const job = queue[0];
    await job();
    queue = queue.filter((other) => other !== job);
    await new Promise((resolve) => setTimeout(resolve));
    if (!queue.length) document.body.dataset.drawn = "true";
  }
}

function zoom(from, to) {
  const width = Math.min(Math.max(to - from, SHORTEST_S), data.duration);
  const start = Math.min(Math.max((from + to - width) / 2, 0), data.duration - width);
  view = [start, start + width];
  const distance = ({ element }) => {
    const { top, bottom } = element.getBoundingClientRect();
    return Math.max(0, top - innerHeight, -bottom);
  };
  queue = [...FIGURES].sort((a, b) => distance(a) - distance(b)).map(({ draw }) => () => draw());
  const wasIdle = document.body.dataset.drawn !== "false";
  document.body.dataset.drawn = String(!queue.length);
  if (wasIdle) work();
}

function connectControls() {
  const moves = { "zoom-out": [-0.5, 0.5], "zoom-in": [0.25, -0.25], earlier: [-0.5, -0.5], later: [0.5, 0.5] };
  for (const [id, shares] of Object.entries(moves)) {
    document.getElementById(id).onclick = () =>
      zoom(...view.map((time, i) => time + shares[i] * (view[1] - view[0])));
  }
  document.getElementById("zoom-all").onclick = () => zoom(0, data.duration);
  for (const row of document.querySelectorAll("tr[data-time]")) {
    row.onclick = () => {
      document.getElementById("timeline").scrollIntoView();
      zoom(Number(row.dataset.time) - AROUND_ROW_S, Number(row.dataset.time) + AROUND_ROW_S);
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  }
  const used = new Set(data.spans.map(([, , , tone]) => tone));
  document.getElementById("key").innerHTML = Object.entries(TONES)
    .filter(([tone]) => used.has(tone) && tone !== "idle")
    .map(([tone, colour]) => `<i style="background:${colour}"></i>${tone}`).join("");
}

for (const panel of data.panels) panel.lines.forEach(unpack);
if (document.getElementById("timeline")) connectControls();
zoom(0, data.duration);
