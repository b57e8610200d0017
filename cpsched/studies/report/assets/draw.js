// Draws the part of a chart that is in view as SVG. Names only ever become text nodes.

const FADED = "#98a3b0";
const CROWD = 60; // With more lines than this in view, they are drawn thinner.
const trainColour = (train) => THEME.palette[(train ?? 0) % THEME.palette.length];
const passes = (items, kept) => !items.length || items.some((item) => kept.has(item));
const tenth = (value) => Math.round(value * 10) / 10;
const shorten = (text) => (text.length > THEME.maxLabel ? text.slice(0, THEME.maxLabel - 1) + "…" : text);

function addShape(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== "") node.setAttribute(name, value);
  node.textContent = text;
  parent?.append(node);
  return node;
}

function paint(style, colour) {
  return {
    fill: style.hatched ? "url(#hatch)" : style.fill ? colour : "none",
    "fill-opacity": style.fill || "",
    stroke: style.stroke ? colour : "",
    "stroke-width": style.stroke || "",
    "stroke-dasharray": style.dash,
  };
}

function swatch(parent, style, x, y) {
  const d = { box: "h20v10h-20z", line: "m0 5h20", dot: "m7 5a3 3 0 1 0 6 0a3 3 0 1 0 -6 0" }[style.shape];
  addShape(parent, "path", { d: `M${x} ${y}${d}`, ...paint(style, style.colour ?? trainColour(0)) });
}

// Turns a chart's values into pixels. In the `sieve`, `shifts` moves each row to its place among
// those shown, and `tracks` and `trains`, or `only` one train, are the only ones to draw.
class Frame {
  constructor(view, area, sieve) {
    Object.assign(this, area, sieve, { view, right: area.left + area.width, bottom: area.top + area.height });
    this.xScale = area.width / (view.x[1] - view.x[0]);
    this.yScale = area.height / (view.y[1] - view.y[0]);
  }

  x(value) { return this.left + (value - this.view.x[0]) * this.xScale; }
  y(value) { return this.top + (value - this.view.y[0]) * this.yScale; }
  xValue(pixel) { return this.view.x[0] + (pixel - this.left) / this.xScale; }
  yValue(pixel) { return this.view.y[0] + (pixel - this.top) / this.yScale; }

  // A mark's [xs, ys] in pixels, or null when it is out of view. A box is cut to the view.
  place(style, mark) {
    if (mark.xs.at(-1) < this.view.x[0] || mark.xs[0] > this.view.x[1]) return null;
    if (this.only !== undefined && !mark.trains.includes(this.only)) return null;
    if (this.tracks && !(passes(mark.tracks, this.tracks) && passes(mark.trains, this.trains))) return null;
    const shift = this.shifts ? this.shifts[Math.floor(mark.ys[0])] : 0;
    if (shift === undefined) return null;
    const { xs, ys } = mark;
    if (style.shape !== "box") return [xs.map((x) => this.x(x)), ys.map((y) => this.y(y + shift))];
    const down = boxSide(this.y(ys[0] + shift), this.y(ys[1] + shift), style.min_size, this.top, this.bottom);
    if (down[0] >= down[1]) return null;
    return [boxSide(this.x(xs[0]), this.x(xs[1]), style.min_size, this.left, this.right), down];
  }
}

function boxSide(from, to, least, low, high) {
  const half = Math.max(Math.abs(to - from), least) / 2, middle = (from + to) / 2;
  return [Math.max(middle - half, low - 3), Math.min(middle + half, high + 3)];
}

function outline(style, [xs, ys]) {
  if (style.shape === "line") return "M" + xs.map((x, n) => `${tenth(x)} ${tenth(ys[n])}`).join("L");
  if (style.shape === "dot") return `M${tenth(xs[0] - 3)} ${tenth(ys[0])}a3 3 0 1 0 6 0a3 3 0 1 0 -6 0`;
  return `M${tenth(xs[0])} ${tenth(ys[0])}H${tenth(xs[1])}V${tenth(ys[1])}H${tenth(xs[0])}z`;
}

// An empty picture, and a group in it that is cut to the plot.
function picture(frame, name) {
  const width = frame.right + 28, height = frame.bottom + frame.below;
  const svg = addShape(null, "svg", {
    width, height, viewBox: `0 0 ${width} ${height}`, fill: THEME.ink,
    "font-family": THEME.font, "font-size": 11, "stroke-linejoin": "round",
  });
  const defs = addShape(svg, "defs");
  const area = { x: frame.left, y: frame.top, width: frame.width, height: frame.height };
  addShape(addShape(defs, "clipPath", { id: `clip-${name}` }), "rect", area);
  const hatch = { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  addShape(addShape(defs, "pattern", hatch), "path", { d: "M3 0v6", stroke: THEME.muted, "stroke-opacity": 0.6 });
  const back = addShape(svg, "g"), plot = addShape(svg, "g", { "clip-path": `url(#clip-${name})` });
  addShape(svg, "rect", { ...area, fill: "none", stroke: THEME.rule });
  return { svg, back, plot };
}

function drawAxes(parent, frame, xAxis, yAxis) {
  const { left, top, right, bottom } = frame, centred = { "text-anchor": "middle", fill: THEME.muted };
  if (yAxis.kind === "rows" && frame.yScale >= 6) {
    for (let row = Math.floor(frame.view.y[0]) | 1; row < frame.view.y[1]; row += 2) {
      const from = Math.max(frame.y(row), top), to = Math.min(frame.y(row + 1), bottom);
      addShape(parent, "path", { d: `M${left} ${from}H${right}V${to}H${left}z`, fill: THEME.band });
    }
  }
  for (const [position, label] of axisTicks(xAxis, frame.view.x, frame.width, 76)) {
    const x = Math.floor(frame.x(position)) + 0.5;
    addShape(parent, "path", { d: `M${x} ${top}V${bottom}`, stroke: THEME.grid });
    addShape(parent, "text", { x, y: bottom + 16, class: "x-tick", ...centred }, label);
  }
  for (const [position, label, major] of axisTicks(yAxis, frame.view.y, frame.height, 45)) {
    const y = Math.floor(frame.y(position)) + 0.5, place = yAxis.kind === "places" && major;
    if (yAxis.kind !== "rows" && major) {
      addShape(parent, "path", { d: `M${left} ${y}H${right}`, stroke: place ? THEME.rule : THEME.grid });
    }
    const look = place ? { "font-weight": "bold" } : { fill: THEME.muted };
    addShape(parent, "text", { x: left - 8, y: y + 4, class: "y-tick", "text-anchor": "end", ...look }, shorten(label));
  }
  addShape(parent, "text", { x: (left + right) / 2, y: bottom + 34, ...centred }, xAxis.label);
  addShape(parent, "text", { x: -(top + bottom) / 2, y: 12, transform: "rotate(-90)", ...centred }, yAxis.label);
}

// Draws the layers, with the trains that are not `wanted` faded behind the others.
// Marks of one colour share a path, which keeps a whole day of trains quick to draw.
function drawLayers(parent, frame, layers, wanted) {
  const faded = addShape(parent, "g", { class: "faded", opacity: 0.75 });
  const shapes = addShape(parent, "g", { class: "marks" });
  const labels = addShape(parent, "g", { class: "labels", "font-size": 10, "text-anchor": "middle" });
  const lettering = new Lettering(labels, frame), later = [];
  for (const { style, marks } of layers) {
    const outlines = new Map();
    let count = 0;
    for (const mark of marks) {
      const points = frame.place(style, mark);
      if (!points) continue;
      const colour = wanted(mark.trains) ? style.colour ?? trainColour(mark.trains[0]) : FADED;
      if (!outlines.has(colour)) outlines.set(colour, []);
      outlines.get(colour).push(outline(style, points));
      count += colour !== FADED;
      if (!mark.label) continue;
      if (colour === FADED) later.push([mark.label, points, style, THEME.muted]);
      else lettering.write(mark.label, points, style, style.shape === "box" ? inkOn(style) : colour);
    }
    const thin = style.shape === "line" && !style.colour && count > CROWD;
    for (const [colour, parts] of outlines) {
      const look = paint({ ...style, stroke: style.stroke * (thin || colour === FADED ? 0.6 : 1) }, colour);
      if (colour === FADED && style.fill) look["fill-opacity"] = clamp(style.fill, 0.25, 0.5);
      for (let first = 0; first < parts.length; first += 200) {
        addShape(colour === FADED ? faded : shapes, "path", { d: parts.slice(first, first + 200).join(""), ...look });
      }
    }
  }
  for (const label of later) lettering.write(...label);
}

const inkOn = (style) => (style.fill > 0.6 ? "#fff" : THEME.ink);

// Writes each label where no earlier one is, or else leaves it out.
class Lettering {
  constructor(parent, frame) {
    Object.assign(this, { parent, frame, taken: new Set() });
  }

  write(label, points, style, fill) {
    if (style.shape === "box") this.inBox(shorten(label), points, fill);
    else this.alongLine(shorten(label), points, fill);
  }

  // Takes the cells from one pixel to another if they are free, and `room` more on each side.
  take([x0, y0], [x1, y1], room) {
    const count = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / THEME.cell), cells = [];
    for (let n = 0; n <= count; n++) {
      const column = Math.floor((x0 + ((x1 - x0) * n) / count) / THEME.cell);
      const row = Math.floor((y0 + ((y1 - y0) * n) / count) / THEME.cell);
      if (this.taken.has(column * 4096 + row)) return false;
      cells.push(column * 4096 + row);
    }
    for (const cell of cells) {
      for (let across = -room; across <= room; across++) {
        for (let down = -room; down <= room; down++) this.taken.add(cell + across * 4096 + down);
      }
    }
    return true;
  }

  inBox(text, [[left, right], [top, bottom]], fill) {
    const half = (text.length * THEME.character) / 2 + 2, y = (top + bottom) / 2;
    if (right - left < 2 * half || bottom - top < 10) return;
    const x = [(left + right) / 2, left + half, right - half].find((x) => this.take([x - half, y], [x + half, y], 0));
    if (x === undefined) return;
    addShape(this.parent, "text", { x: tenth(x), y: tenth(y + 3.5), fill, class: fill === THEME.ink ? "halo" : "" }, text);
  }

  alongLine(text, [xs, ys], fill) {
    const { frame } = this, stride = text.length * THEME.character + 8;
    let ahead = stride / 2, last = null;
    for (let n = 1; n < xs.length && xs[n - 1] < frame.right; n++) {
      const dx = xs[n] - xs[n - 1], dy = ys[n] - ys[n - 1], length = Math.hypot(dx, dy);
      for (; ahead < length; ahead += stride) {
        const x = xs[n - 1] + (dx * ahead) / length, y = ys[n - 1] + (dy * ahead) / length, from = last;
        last = x > frame.left && x < frame.right && y > frame.top + 14 && y < frame.bottom - 4 ? [x, y] : null;
        if (!last || !from) continue;
        // The text stands beside the line, so that is where it takes its room.
        const angle = Math.atan2(y - from[1], x - from[0]);
        const beside = ([x, y]) => [x + 8 * Math.sin(angle), y - 8 * Math.cos(angle)];
        if (!this.take(beside(from), beside(last), 2)) continue;
        const transform = `translate(${tenth((from[0] + x) / 2)} ${tenth((from[1] + y) / 2)}) rotate(${tenth((angle * 180) / Math.PI)})`;
        addShape(this.parent, "text", { y: -4, transform, fill, "font-weight": "bold", class: "halo" }, text);
        return;
      }
      ahead -= length;
    }
  }
}

// How far a pixel is from a placed mark.
function distance(style, [xs, ys], x, y) {
  if (style.shape === "box") return Math.hypot(x - clamp(x, ...xs), y - clamp(y, ...ys));
  let least = Math.hypot(x - xs[0], y - ys[0]);
  for (let n = 1; n < xs.length; n++) {
    const dx = xs[n] - xs[n - 1], dy = ys[n] - ys[n - 1];
    const part = clamp(((x - xs[n - 1]) * dx + (y - ys[n - 1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, Math.hypot(x - xs[n - 1] - part * dx, y - ys[n - 1] - part * dy));
  }
  return least;
}
