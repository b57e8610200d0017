// What the diagrams and tables share: the train filter, the tooltip and redrawing.

const MANY_MARKS = 20000; // A diagram with more is first drawn when it scrolls into view.

function addElement(parent, tag, text = "") {
  const node = document.createElement(tag);
  node.textContent = text;
  parent.append(node);
  return node;
}

class Page {
  constructor() {
    this.chosen = new Set(); // Trains that were clicked or entered.
    this.typed = null; // Trains that match the text in the filter, if there is any.
    this.stale = new Set();
    this.inView = new Set();
    this.diagrams = CHARTS.map((chart) => new Diagram(chart, this));
    this.timeDiagrams = this.diagrams.filter((diagram) => isTime(diagram.chart.x));
    for (const diagram of this.diagrams) {
      const waits = diagram.section.hidden || (diagram !== this.diagrams[0] && diagram.size > MANY_MARKS);
      if (waits) this.stale.add(diagram);
      if (waits) diagram.plot.style.minHeight = `${diagram.height}px`;
      else diagram.draw();
    }
    this.panels = PANELS.map((panel) => new TrackPanel(panel, this));
    this.listen();
  }

  get filtering() { return this.chosen.size > 0 || this.typed !== null; }

  // Whether something about these trains passes the filter. What is about no train always does.
  wanted = (trains) =>
    !this.filtering || !trains.length || trains.some((train) => this.chosen.has(train) || this.typed?.has(train));

  // Draws before the next frame, or when the diagram scrolls into view.
  redraw(diagram) {
    this.stale.add(diagram);
    this.frameRequest ??= requestAnimationFrame(() => this.drawStale(this.inView));
  }

  drawStale(diagrams) {
    this.frameRequest = null;
    for (const diagram of diagrams) if (this.stale.delete(diagram)) diagram.draw();
  }

  toggle(trains) {
    const drop = trains.every((train) => this.chosen.has(train));
    for (const train of trains) drop ? this.chosen.delete(train) : this.chosen.add(train);
    this.applyFilter();
  }

  // A whole name matches that train alone. Other text matches every name that contains it.
  match(text) {
    const names = TRAINS.map((name) => name.toLowerCase()), whole = text.trim().toLowerCase();
    const terms = (names.includes(whole) ? [whole] : whole.split(",")).map((term) => term.trim()).filter(Boolean);
    const matches = (term) => {
      const exact = names.includes(term);
      return names.flatMap((name, train) => ((exact ? name === term : name.includes(term)) ? [train] : []));
    };
    this.typed = terms.length ? new Set(terms.flatMap(matches)) : null;
  }

  applyFilter() {
    const chips = document.getElementById("chosen");
    chips.replaceChildren();
    for (const train of this.chosen) {
      const chip = addElement(chips, "button", TRAINS[train]);
      chip.style.background = trainColour(train);
      chip.addEventListener("click", () => this.toggle([train]));
    }
    const count = TRAINS.filter((_, train) => this.wanted([train])).length;
    document.getElementById("matches").textContent = this.filtering ? `${count} of ${TRAINS.length} trains` : "";
    for (const row of document.querySelectorAll("tr[data-trains]")) row.hidden = !this.wanted(numbers(row.dataset.trains));
    for (const diagram of this.diagrams) {
      diagram.applyFilter();
      this.redraw(diagram);
    }
    for (const shown of this.diagrams.filter(({ chart, section }) => chart.group && !section.hidden)) {
      const best = this.groupOf(shown).reduce((one, other) => (other.chosenMarks > one.chosenMarks ? other : one), shown);
      if (best.chosenMarks > 2 * shown.chosenMarks) this.choose(best.chart.name);
    }
    this.panels.forEach((panel) => panel.applyFilter());
  }

  groupOf({ chart }) { return this.diagrams.filter((other) => other.chart.group === chart.group); }

  // Shows one diagram of a group, such as that of one line, in place of the others.
  choose(name) {
    const chosen = this.diagrams.find(({ chart }) => chart.name === name);
    for (const { chart, section } of this.groupOf(chosen)) {
      section.hidden = chart.name !== name;
      section.querySelector("select").value = chart.name;
      document.querySelector(`nav a[href="#${chart.name}"]`)?.setAttribute("href", `#${name}`);
    }
    this.stale.add(chosen);
    this.drawStale([chosen]);
  }

  // Follows the trains of a table's row, at its time.
  follow(row) {
    const [from, to] = numbers(row.dataset.span), margin = Math.max(120, (to - from) * 0.15);
    this.chosen = new Set(numbers(row.dataset.trains ?? ""));
    this.applyFilter();
    this.panels.forEach((panel) => panel.show(from));
    const first = this.timeDiagrams.find(({ section }) => !section.hidden);
    first?.show([from - margin, to + margin], [first.yAxis.start, first.yAxis.end]);
    first?.section.scrollIntoView();
  }

  tip(content, event) {
    const tip = document.getElementById("tip");
    tip.hidden = !content;
    if (!content) return;
    tip.replaceChildren();
    addElement(tip, "b", content.title);
    const list = addElement(tip, "dl");
    for (const [label, value] of content.rows) {
      addElement(list, "dt", label);
      addElement(list, "dd", value);
    }
    tip.style.left = "0";
    const beside = (at, size, room) => Math.max(4, at + size + 24 > room ? at - size - 14 : at + 14) + "px";
    tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
    tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth);
  }

  listen() {
    const filter = document.getElementById("filter");
    filter?.addEventListener("input", () => {
      this.match(filter.value);
      this.applyFilter();
    });
    addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target.matches?.("tr[data-span]")) return this.follow(event.target);
      if (!filter) return;
      if (event.key === "Escape") this.chosen.clear();
      else if (event.key === "Enter" && event.target === filter) this.typed?.forEach((train) => this.chosen.add(train));
      else return;
      filter.value = "";
      this.typed = null;
      this.applyFilter();
    });
    document.querySelector("main").addEventListener("click", (event) => {
      const row = event.target.closest("tr[data-span]");
      if (row && !getSelection().toString()) this.follow(row);
    });
    addEventListener("resize", () => this.diagrams.forEach((diagram) => this.redraw(diagram)));
    addEventListener("beforeprint", () => this.drawStale(this.diagrams));
    for (const diagram of this.diagrams) {
      if (!this.stale.has(diagram)) this.inView.add(diagram);
      new IntersectionObserver((entries) => {
        if (!entries.at(-1).isIntersecting) return this.inView.delete(diagram);
        this.inView.add(diagram);
        this.drawStale([diagram]);
      }, { rootMargin: "200px" }).observe(diagram.section);
    }
  }
}

const numbers = (text) => text.split(" ").filter(Boolean).map(Number);
const page = new Page();
