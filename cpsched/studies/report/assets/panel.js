// The track diagram: its clock, and the trains, routes and closures at that time.

// The part of a line between two shares of its length.
function partOf(line, start, end) {
  const sizes = line.slice(1).map(([x, y], n) => Math.hypot(x - line[n][0], y - line[n][1]));
  const whole = sizes.reduce((sum, size) => sum + size, 0), points = [];
  let done = 0;
  sizes.forEach((size, n) => {
    const [x0, y0] = line[n], [x1, y1] = line[n + 1];
    for (const share of size && done <= end * whole && start * whole <= done + size ? [start, end] : []) {
      const part = clamp((share * whole - done) / size, 0, 1);
      points.push([x0 + (x1 - x0) * part, y0 + (y1 - y0) * part]);
    }
    done += size;
  });
  return points.length ? points : [line.at(-1)];
}

const pathOf = (line) => "M" + line.map(([x, y]) => `${tenth(x)} ${tenth(y)}`).join("L");

// An arrowhead at the front of a train.
function noseOf(body) {
  const [x, y] = body[0], away = ([a, b]) => Math.hypot(x - a, y - b);
  const behind = body.find((point) => away(point) > 1e-6) ?? [x - 1, y];
  const dx = (6 * (x - behind[0])) / away(behind), dy = (6 * (y - behind[1])) / away(behind);
  return pathOf([[x - dx - dy, y - dy + dx], [x + 0.7 * dx, y + 0.7 * dy], [x - dx + dy, y - dy - dx]]) + "z";
}

class TrackPanel {
  constructor(panel, page) {
    Object.assign(this, { panel, page, section: document.getElementById(panel.name), time: panel.time });
    this.find = (selector) => this.section.querySelector(selector);
    [this.window, this.svg, this.slider] = [".panel", ".panel svg", "[type=range]"].map(this.find);
    this.steps = panel.steps.map(([line, metres, lamp, isFirst]) => ({ line, metres, lamp, isFirst }));
    this.movements = panel.movements.map(([train, length, steps, enters, reaches, set, released, vanishes, details]) => ({
      train, length, steps, enters, reaches, set, released, vanishes, details,
      from: Math.min(enters[0], ...set), to: Math.max(vanishes, ...released),
    }));
    this.width = panel.box[2] - panel.box[0];
    this.scaleTo(clamp(this.window.clientWidth / this.width, 0.8, 1.5));
    if (panel.focus) this.centre(panel.focus);
    this.listen();
    this.draw();
  }

  scaleTo(scale) {
    const { window } = this, middle = (window.scrollLeft + window.clientWidth / 2) / (this.scale ?? scale);
    this.scale = clamp(scale, Math.min(0.25, window.clientWidth / this.width), 4);
    this.svg.style.width = `${Math.floor(this.width * this.scale)}px`;
    window.scrollLeft = middle * this.scale - window.clientWidth / 2;
  }

  // Brings a point of the diagram to the middle, unless it is within this share of the window.
  centre([x, y], slack = 0) {
    const { window, scale, panel: { box } } = this;
    const left = (x - box[0]) * scale - window.clientWidth / 2, top = (y - box[1]) * scale - window.clientHeight / 2;
    if (Math.abs(left - window.scrollLeft) >= slack * window.clientWidth) window.scrollLeft = left;
    if (Math.abs(top - window.scrollTop) >= slack * window.clientHeight) window.scrollTop = top;
  }

  show(time) {
    if (!this.panel.span) return;
    this.time = clamp(time, ...this.panel.span);
    this.draw();
  }

  // A train that is chosen while it is not on the track is shown from its start.
  applyFilter() {
    const followed = this.movements.filter(({ train }) => this.page.chosen.has(train));
    const absent = followed.length && followed.every((one) => this.time < one.enters[0] || this.time >= one.vanishes);
    this.show(absent ? followed[0].enters[0] : this.time);
  }

  // The line from a train's head to its tail.
  body({ steps, enters, reaches, length }) {
    let at = enters.findLastIndex((entry) => entry <= this.time), left = Math.max(length, 1);
    let front = reaches[at] > enters[at] ? Math.min(1, (this.time - enters[at]) / (reaches[at] - enters[at])) : 1;
    const body = [];
    for (; at >= 0; at--) {
      const { line, metres, isFirst } = this.steps[steps[at]];
      body.push(...partOf(line, Math.max(0, front - left / metres), front).reverse());
      [left, front] = [left - front * metres, 1];
      if (left <= 0 || isFirst) break;
    }
    return body;
  }

  draw() {
    const { time, page } = this, layer = (name) => this.find(`.panel .${name}`);
    for (const group of this.section.querySelectorAll(".moving > g")) group.replaceChildren();
    if (this.slider) [this.slider.value, this.find("output").value] = [time, formatValue("clock", time)];
    for (const [kind, d, start, end, title] of this.panel.areas) {
      if (start <= time && time <= end) addShape(addShape(layer(kind), "path", { d }), "title", {}, title);
    }
    const names = [];
    let followed = null;
    for (const movement of this.movements) {
      if (time < movement.from || time >= movement.to) continue;
      const { train } = movement, look = { opacity: page.wanted([train]) ? "" : 0.4, "data-train": train };
      const set = movement.steps.flatMap((step, n) =>
        movement.set[n] <= time && time < movement.released[n] ? [[this.steps[step], time < movement.enters[n]]] : []);
      if (set.length) addShape(layer("route"), "path", { d: set.map(([step]) => pathOf(step.line)).join(""), ...look });
      for (const [{ lamp }, isClear] of set) {
        if (lamp && isClear) addShape(layer("clear"), "circle", { cx: lamp[0], cy: lamp[1], r: 4 });
      }
      if (time < movement.enters[0] || time >= movement.vanishes) continue;
      const body = this.body(movement);
      addShape(layer("train"), "path", { d: pathOf(body), ...look });
      this.name(addShape(layer("names"), "g", look), shorten(TRAINS[train]), body, names);
      if (page.chosen.has(train)) followed ??= body[0];
    }
    if (followed) this.centre(followed, 0.42);
  }

  // A train's arrowhead and its name, across the track from its signals unless another's is there.
  name(parent, text, body, taken) {
    const half = (text.length * THEME.character) / 2 + 4, { train: colour, ground } = THEME.panel;
    const heading = body.at(-1)[0] <= body[0][0] ? 1 : -1, x = body[0][0] - heading * half;
    const spots = THEME.nameOffsets.map((offset) => body[0][1] + heading * offset);
    const isFree = (spot) => taken.every(([at, down, own]) => Math.abs(x - at) > half + own || Math.abs(spot - down) >= 13);
    const y = spots.find(isFree) ?? spots[0];
    taken.push([x, y, half]);
    addShape(parent, "path", { d: noseOf(body), fill: colour });
    addShape(parent, "rect", { x: x - half, y: y - 6.5, width: 2 * half, height: 13, fill: ground, stroke: colour });
    addShape(parent, "text", { x, y: y + 3.6, fill: colour, "font-size": 10, "font-weight": "bold" }, text);
  }

  play(playing = !this.playing) {
    cancelAnimationFrame(this.playing);
    this.playing = null;
    this.find("[data-action=play]").textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    if (this.time >= this.panel.span[1]) this.show(this.panel.span[0]);
    let last = null;
    const advance = (now) => {
      this.show(this.time + ((now - (last ?? now)) / 1000) * this.find("[name=pace]").value);
      last = now;
      if (this.time < this.panel.span[1]) this.playing = requestAnimationFrame(advance);
      else this.play(false);
    };
    this.playing = requestAnimationFrame(advance);
  }

  nextConflict() {
    const starts = this.panel.areas.filter(([kind]) => kind === "conflict").map((area) => area[2]).sort((a, b) => a - b);
    this.show(starts.find((start) => start > this.time) ?? starts[0]);
    const box = this.find(".panel .conflict").lastChild?.getBBox();
    if (box) this.centre([box.x + box.width / 2, box.y + box.height / 2], 0.4);
  }

  exported() {
    const svg = this.svg.cloneNode(true);
    svg.removeAttribute("style");
    return new XMLSerializer().serializeToString(svg);
  }

  listen() {
    const { window } = this;
    const actions = {
      in: () => this.scaleTo(this.scale * 1.4), out: () => this.scaleTo(this.scale / 1.4),
      fit: () => this.scaleTo(window.clientWidth / this.width), play: () => this.play(),
      conflict: () => this.nextConflict(), save: () => download(this.exported(), this.panel.name),
    };
    for (const button of this.section.querySelectorAll("[data-action]")) {
      button.addEventListener("click", actions[button.dataset.action]);
    }
    this.slider?.addEventListener("input", () => this.show(Number(this.slider.value)));
    this.find("[name=station]")?.addEventListener("change", ({ target }) => {
      if (target.value) this.centre(numbers(target.value));
      target.value = "";
    });
    const trainAt = (event) => event.target.closest("[data-train]")?.dataset.train;
    window.addEventListener("pointerdown", (event) => {
      if (trainAt(event) && !event.button) this.page.toggle([Number(trainAt(event))]);
    });
    window.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && event.pointerType === "mouse") window.scrollBy(-event.movementX, -event.movementY);
      const found = trainAt(event) && this.movements.find(({ train }) => train === Number(trainAt(event)));
      this.page.tip(found && { title: TRAINS[found.train], rows: detailRows(found.details) }, event);
    });
    window.addEventListener("pointerleave", () => this.page.tip(null));
  }
}
