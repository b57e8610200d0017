// One diagram on the page: its view, and what the pointer and the keys do to it.

const MAX_PLOT_HEIGHT = 720;
const REACH = 4; // How near, in pixels, the pointer must come to a mark.

// Marks come as a flat list: the xs of each, and the numbers of its owner and its place.
function unpack(flat) {
  const marks = [];
  for (let n = 0; n < flat.length; n += 3) {
    const owner = OWNERS[flat[n + 1]], place = PLACES[flat[n + 2]];
    marks.push({
      xs: flat[n], ys: place[0], details: place[1], tracks: place[2],
      title: TEXTS[owner[0]], label: TEXTS[owner[1]], trains: owner[2],
    });
  }
  return marks;
}

class Diagram {
  constructor(chart, page) {
    Object.assign(this, { chart, page, section: document.getElementById(chart.name), place: "" });
    this.plot = this.section.querySelector(".plot");
    this.layers = chart.layers.map(({ name, style, marks }) => ({
      name, style, shown: true, size: marks.length / 3,
      get marks() { return (this.unpacked ??= unpack(marks)); },
    }));
    this.view = { x: [chart.x.start, chart.x.end] };
    this.applyFilter();
    this.addLegend();
    this.listen();
  }

  get shownLayers() { return this.layers.filter((layer) => layer.shown); }

  applyFilter() {
    if (this.chart.perTrain) return this.chooseTrain();
    const { page } = this, axis = this.chart.y;
    const marks = page.filtering ? this.layers.flatMap((layer) => layer.marks) : [];
    const chosen = marks.filter((mark) => mark.trains.length && page.wanted(mark.trains));
    this.chosenMarks = chosen.length;
    this.yAxis = axis;
    this.sieve = {};
    if (axis.kind === "rows") this.chooseRows(chosen);
    else if (chosen.some((mark) => mark.tracks.length)) this.chooseTracks(chosen, marks);
    if (axis.kind === "rows" || !this.view.y) this.view.y = [this.yAxis.start, this.yAxis.end];
  }

  // Keeps the train that was chosen last, or else the first, and fits the axes to it.
  chooseTrain() {
    const { page, chart } = this, marks = this.layers.flatMap((layer) => layer.marks);
    const drawn = new Set(marks.flatMap((mark) => mark.trains));
    const train = [...[...page.chosen].reverse(), ...(page.typed ?? []), ...drawn].find((one) => drawn.has(one));
    const own = marks.filter((mark) => mark.trains.includes(train));
    chart.x.end = 1.02 * Math.max(...own.map((mark) => mark.xs.at(-1))) || 1;
    chart.y.start = 1.1 * Math.max(...own.flatMap((mark) => mark.ys)) || 1;
    this.yAxis = chart.y;
    this.view = { x: [chart.x.start, chart.x.end], y: [chart.y.start, chart.y.end] };
    this.sieve = { only: train };
    this.section.querySelector("h2").textContent = `${chart.title}: ${TRAINS[train]}`;
  }

  // Keeps the rows that match the place searched for, and that a chosen train uses.
  chooseRows(chosen) {
    const used = new Set(chosen.map((mark) => Math.floor(mark.ys[0]))), ticks = [], shifts = [];
    this.chart.y.ticks.forEach(([, label], row) => {
      if ((this.page.filtering && !used.has(row)) || !label.toLowerCase().includes(this.place)) return;
      shifts[row] = ticks.length - row;
      ticks.push([ticks.length + 0.5, label, true]);
    });
    this.yAxis = { ...this.chart.y, ticks, end: Math.max(1, ticks.length) };
    this.sieve = { shifts };
  }

  // Keeps the tracks of the chosen trains and the other trains on them, so that no boxes overlap.
  chooseTracks(chosen, marks) {
    const tracks = new Map(chosen.flatMap((mark) => mark.tracks.map((track) => [track, mark.ys])));
    const trains = new Set(marks.filter((mark) => mark.tracks.some((track) => tracks.has(track))).flatMap((mark) => mark.trains));
    const own = [...tracks].map(([track, [top, bottom]]) => [(top + bottom) / 2, TEXTS[track], false]);
    this.yAxis = { ...this.chart.y, ticks: [...this.chart.y.ticks.filter((tick) => tick[2]), ...own] };
    this.sieve = { tracks, trains };
  }

  // The width of the labels on the left.
  get margin() {
    const { y, height } = this.chart, labels = y.ticks.length ? y.ticks : axisTicks(y, this.view.y, height, 45);
    const longest = labels.reduce((most, tick) => Math.max(most, shorten(tick[1]).length), 4);
    return Math.round(longest * THEME.character * 1.1) + (y.label ? 32 : 14);
  }

  get size() { return this.layers.reduce((sum, layer) => sum + layer.size, 0); }

  get height() {
    const { chart, yAxis } = this;
    return yAxis.kind === "rows" ? Math.min(chart.rowHeight * yAxis.end, MAX_PLOT_HEIGHT) : chart.height;
  }

  draw() {
    const { chart, yAxis, height } = this;
    // Diagrams over time share their left edge, so that equal times stand above each other.
    const peers = isTime(chart.x) ? this.page.timeDiagrams : [this];
    const left = Math.max(...peers.map((diagram) => diagram.margin)) + 0.5;
    const width = Math.max(120, Math.floor(this.plot.clientWidth - left - 28));
    this.frame = new Frame(this.view, { left, top: 6.5, width, height, below: chart.x.label ? 42 : 24 }, this.sieve);
    const { svg, back, plot } = picture(this.frame, chart.name);
    drawAxes(back, this.frame, chart.x, yAxis);
    drawLayers(plot, this.frame, this.shownLayers, this.page.wanted);
    const overlay = picture(this.frame, `${chart.name}-overlay`);
    overlay.svg.classList.add("overlay");
    const stack = document.createElement("div");
    stack.append(svg, overlay.svg);
    this.plot.replaceChildren(stack);
    this.plot.style.minHeight = "";
    Object.assign(this, { svg, overlay: overlay.plot, hovered: null });
  }

  // Shows these ranges, kept inside the chart. Diagrams over time move together.
  show(x, y = this.view.y) {
    const inside = ([from, to], { start, end }, least) => {
      const size = clamp((to - from) / (end - start), Math.min(1, least / Math.abs(end - start)), 1);
      const first = clamp(((from + to) / 2 - start) / (end - start) - size / 2, 0, 1 - size);
      return [first, first + size].map((part) => start + part * (end - start));
    };
    const finest = (axis) => (isTime(axis) ? 10 : axis.kind === "rows" ? 1 : Math.abs(axis.end - axis.start) / 1000);
    this.view.y = inside(y, this.yAxis, finest(this.yAxis));
    for (const diagram of isTime(this.chart.x) ? this.page.timeDiagrams : [this]) {
      diagram.view.x = inside(x, diagram.chart.x, finest(diagram.chart.x));
      this.page.redraw(diagram);
    }
  }

  reset() { this.show([this.chart.x.start, this.chart.x.end], [this.yAxis.start, this.yAxis.end]); }

  // Zooms time about a pixel. Rows grow with it until they can be read, and widen again with it.
  zoom(factor, pixel = null) {
    const { frame, view: { x, y } } = this;
    const [across, down] = pixel ? [frame.xValue(pixel[0]), frame.yValue(pixel[1])] : [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2];
    const about = (range, middle) => range.map((value) => middle + (value - middle) / factor);
    const squeezed = this.yAxis.kind === "rows" && frame.height / (y[1] - y[0]) < 0.7 * this.chart.rowHeight;
    this.show(about(x, across), factor < 1 || squeezed ? about(y, down) : y);
  }

  pan(right, down, from = this.view) {
    const { xScale, yScale } = this.frame;
    this.show(from.x.map((x) => x + right / xScale), from.y.map((y) => y + down / yScale));
  }

  // The mark under a pixel: of the topmost layer, and of a chosen train if there is one.
  markAt(x, y) {
    const { frame } = this;
    if (!frame || x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) return null;
    const from = frame.xValue(x - 2 * REACH), to = frame.xValue(x + 2 * REACH);
    let best = null;
    for (const layer of this.shownLayers) {
      for (const mark of layer.marks) {
        if (!mark.title || mark.xs[0] > to || mark.xs.at(-1) < from) continue;
        const points = frame.place(layer.style, mark);
        const away = points ? distance(layer.style, points, x, y) : Infinity;
        if (away > REACH) continue;
        const score = (layer.style.shape === "box" ? away : away / REACH - 1) + (this.page.wanted(mark.trains) ? 0 : 99);
        const onTop = layer.style.min_size > 3 && !away ? -2 : 0;
        if (!best || score + onTop <= best.score) best = { layer, mark, points, score: score + onTop };
      }
    }
    return best;
  }

  hover(found, event) {
    if (found?.mark !== this.hovered) {
      this.hovered = found?.mark;
      this.overlay.replaceChildren();
      if (found) {
        const d = outline(found.layer.style, found.points);
        const colour = found.layer.style.colour ?? trainColour(found.mark.trains[0]);
        const look = found.layer.style.shape === "line" ? [colour, 3.5] : [THEME.ink, 1.5];
        addShape(this.overlay, "path", { d, fill: "none", stroke: look[0], "stroke-width": look[1] });
      }
    }
    this.page.tip(found && this.describe(found), event);
  }

  describe({ layer, mark }) {
    const { kind } = this.chart.x, rows = [];
    if (layer.style.shape === "box" && isTime(this.chart.x)) {
      const [from, to] = mark.xs, open = to >= this.chart.x.end;
      const text = `${formatValue(kind, from)} – ${open ? "the end" : formatValue(kind, to)}`;
      rows.push([layer.name, open ? text : `${text} (${formatDuration(to - from)})`]);
    }
    return { title: mark.title, rows: [...rows, ...detailRows(mark.details)] };
  }

  listen() {
    const { plot } = this;
    const pixel = (event) => {
      const box = plot.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let drag = null;
    plot.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      drag = { from: pixel(event), view: { ...this.view }, pans: event.shiftKey || event.pointerType === "touch" };
      plot.setPointerCapture(event.pointerId);
    });
    plot.addEventListener("pointermove", (event) => {
      const [x, y] = pixel(event);
      if (!drag) return this.hover(this.markAt(x, y), event);
      const [x0, y0] = drag.from;
      drag.moved ||= Math.hypot(x - x0, y - y0) > 5;
      if (!drag.moved) return;
      this.hover(null);
      if (drag.pans) return this.pan(x0 - x, y0 - y, drag.view);
      // A flat drag zooms time alone.
      const { top, bottom } = this.frame;
      drag.box = [[x0, x], Math.abs(y - y0) < 16 ? [top, bottom] : [y0, y]].map((pair) => pair.sort((a, b) => a - b));
      const d = outline({ shape: "box" }, drag.box);
      this.overlay.replaceChildren(addShape(null, "path", { d, fill: "#1f66b322", stroke: trainColour(0) }));
    });
    plot.addEventListener("pointerup", (event) => {
      if (drag?.box) {
        this.show(drag.box[0].map((x) => this.frame.xValue(x)), drag.box[1].map((y) => this.frame.yValue(y)));
      } else if (drag && !drag.moved) {
        const found = this.markAt(...pixel(event));
        if (event.pointerType === "touch") this.hover(found, event);
        else if (found?.mark.trains.length) this.page.toggle(found.mark.trains);
      }
      drag = null;
    });
    plot.addEventListener("pointercancel", () => (drag = null));
    plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.hover(null));
    plot.addEventListener("dblclick", () => this.reset());
    plot.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(2 ** (-clamp(event.deltaY, -100, 100) / 200), pixel(event));
    }, { passive: false });

    const actions = {
      in: () => this.zoom(2), out: () => this.zoom(0.5), reset: () => this.reset(),
      save: () => download(this.exported(), this.chart.name),
    };
    const keys = {
      "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.reset,
      ArrowLeft: () => this.pan(-80, 0), ArrowRight: () => this.pan(80, 0),
      ArrowUp: () => this.pan(0, -80), ArrowDown: () => this.pan(0, 80),
    };
    plot.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const button of this.section.querySelectorAll("[data-action]")) {
      button.addEventListener("click", actions[button.dataset.action]);
    }
    this.section.querySelector("select")?.addEventListener("change", (event) => this.page.choose(event.target.value));
    this.section.querySelector("input")?.addEventListener("input", (event) => {
      this.place = event.target.value.trim().toLowerCase();
      this.applyFilter();
      this.page.redraw(this);
    });
  }

  addLegend() {
    for (const layer of this.layers) {
      const button = document.createElement("button");
      swatch(addShape(button, "svg", { width: 22, height: 12 }), layer.style, 1, 1);
      button.append(layer.name);
      button.setAttribute("aria-pressed", true);
      button.addEventListener("click", () => {
        layer.shown = !layer.shown;
        button.setAttribute("aria-pressed", layer.shown);
        this.page.redraw(this);
      });
      this.section.querySelector(".legend").append(button);
    }
  }

  // The diagram as it is now, with its legend, as an SVG document.
  exported() {
    const svg = this.svg.cloneNode(true), width = this.frame.right + 28;
    let x = this.frame.left, y = this.frame.bottom + this.frame.below + 6;
    for (const { name, style } of this.shownLayers) {
      const length = 44 + name.length * THEME.character;
      if (x + length > width) [x, y] = [this.frame.left, y + 18];
      swatch(svg, style, x, y);
      addShape(svg, "text", { x: x + 26, y: y + 9 }, name);
      x += length;
    }
    svg.setAttribute("height", y + 20);
    svg.setAttribute("viewBox", `0 0 ${width} ${y + 20}`);
    svg.prepend(addShape(null, "title", {}, this.chart.title), addShape(null, "rect", { width, height: y + 20, fill: "#fff" }));
    return new XMLSerializer().serializeToString(svg);
  }
}

function download(svg, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  link.download = `${name}.svg`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
