// The waves and the Lissajous figure.
const WAVE_SHOWN_S = 6;
const WAVE_RANGE = 160; // the server's values reach 150
const WAVE_LAG_S = 0.5; // the wave arrives in blocks; this much reserve lets it scroll evenly

// Clears a canvas, and returns its context with the size in CSS pixels.
function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.strokeStyle = pen.fillStyle = getComputedStyle(canvas).color;
  pen.lineWidth = 2;
  pen.lineJoin = "round";
  return { pen, width, height };
}

// A point that is null breaks the line.
function stroke(pen, points) {
  pen.beginPath();
  points.forEach((point, index) => {
    if (point) pen[points[index - 1] ? "lineTo" : "moveTo"](...point);
  });
  pen.stroke();
}

// The right edge of a scrolling wave.
class Edge {
  #edge_s = 0;
  #drawn_s = 0;

  at(end_s, now_s) {
    const due_s = Math.max(this.#edge_s + now_s - this.#drawn_s, end_s - WAVE_LAG_S);
    [this.#edge_s, this.#drawn_s] = [Math.min(due_s, end_s), now_s];
    return this.#edge_s;
  }
}

function strokeWave(pen, values, { end_s, rate_hz }, x, y) {
  const start_s = end_s - values.length / rate_hz;
  stroke(pen, values.map((value, i) => (value === null ? null : [x(start_s + i / rate_hz), y(value)])));
}

class WavePlot {
  #edge = new Edge();

  draw(canvas, trace, now_s) {
    const { pen, width, height } = blank(canvas);
    if (!trace) return;
    const edge_s = this.#edge.at(trace.end_s, now_s);
    const x = (time_s) => width * (1 + (time_s - edge_s) / WAVE_SHOWN_S);
    strokeWave(pen, trace.pulse, trace, x, (value) => (height / 2) * (1 - value / WAVE_RANGE));
    for (const beat_s of trace.beats_s) pen.fillRect(x(beat_s) - 1, height - 6, 2, 6);
  }
}

// A wave that fills the height. With a unit, its lowest and highest value stand beside it.
class TailPlot {
  #edge = new Edge();

  constructor(shown_s, hasUnit) {
    Object.assign(this, { shown_s, hasUnit });
  }

  draw(canvas, trace, now_s) {
    const { pen, width, height } = blank(canvas);
    const known = trace?.values.filter((value) => value !== null) ?? [];
    if (!known.length) return;
    const [low, high, padding, margin] = [Math.min(...known), Math.max(...known), 7, this.hasUnit ? 30 : 0];
    const edge_s = this.#edge.at(trace.end_s, now_s);
    const x = (time_s) => width + ((width - margin) * (time_s - edge_s)) / this.shown_s;
    const y = (value) => padding + (height - 2 * padding) * ((high - value) / (high - low || 1));
    strokeWave(pen, trace.values, trace, x, y);
    if (!this.hasUnit) return;
    const style = getComputedStyle(canvas);
    pen.clearRect(0, 0, margin, height);
    Object.assign(pen, { fillStyle: style.getPropertyValue("--dim"), font: `12px ${style.fontFamily}`, textBaseline: "middle" });
    for (const value of [low, high]) pen.fillText(value.toFixed(0), 0, y(value));
  }
}

function drawLoop(canvas, beat) {
  const { pen, width, height } = blank(canvas);
  const [margin, padding] = [18, 8];
  const scaled = (values, from, to) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return values.map((value) => from + ((to - from) * (value - low)) / (high - low));
  };
  const xs = scaled(beat?.loop_pleth ?? [], margin + padding, width - padding);
  const ys = scaled(beat?.loop_pressure_mmhg ?? [], height - margin - padding, padding);
  stroke(pen, xs.map((x, index) => [x, ys[index]]));
  const style = getComputedStyle(canvas);
  pen.strokeStyle = pen.fillStyle = style.getPropertyValue("--dim");
  pen.lineWidth = 1;
  stroke(pen, [[margin, 0], [margin, height - margin], [width, height - margin]]);
  pen.font = `12px ${style.fontFamily}`;
  pen.textAlign = "center";
  pen.fillText(text("loop_x"), (width + margin) / 2, height - 3);
  pen.rotate(-Math.PI / 2);
  pen.fillText(text("loop_y"), (margin - height) / 2, 12);
}
