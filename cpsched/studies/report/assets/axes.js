// The page's data, and the labels of axes at any zoom.

const { charts: CHARTS, panels: PANELS, owners: OWNERS, places: PLACES, trains: TRAINS, texts: TEXTS, theme: THEME } =
  JSON.parse(document.getElementById("data").textContent);

const isTime = (axis) => ["clock", "days", "seconds"].includes(axis.kind);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const detailRows = (texts) => texts.flatMap((text, n) => (n % 2 ? [] : [[TEXTS[text], TEXTS[texts[n + 1]]]]));
const twoDigits = (value) => String(value).padStart(2, "0");

function formatValue(kind, value, decimals = 2) {
  if (kind !== "clock" && kind !== "days") {
    return (value + 0).toLocaleString("en", { maximumFractionDigits: decimals });
  }
  const day = kind === "days" ? Math.floor(Math.round(value) / 86400) : 0;
  const seconds = Math.abs(Math.round(value) - day * 86400);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return (kind === "days" ? `d${day + 1} ` : value < 0 ? "-" : "") + parts.map(twoDigits).join(":");
}

function formatDuration(seconds) {
  const minutes = Math.floor(Math.round(seconds) / 60), rest = Math.round(seconds) % 60;
  if (!minutes) return `${rest} s`;
  const text = minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)} min`;
  return rest ? `${text} ${twoDigits(rest)} s` : text;
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// The [position, label, major] entries that fit between `from` and `to` on so many pixels.
function axisTicks(axis, [from, to], pixels, gap) {
  const low = Math.min(from, to), high = Math.max(from, to), kept = [];
  if (axis.kind === "places" || axis.kind === "rows") {
    const least = (12 * (high - low)) / pixels;
    const inView = axis.ticks.filter(([position]) => position >= low && position <= high);
    // Minor labels appear once there is room for most of them.
    const major = inView.filter((tick) => tick[2]), minor = inView.filter((tick) => !tick[2]);
    for (const tick of major.length > 1 && minor.length * 12 > pixels ? major : [...major, ...minor]) {
      if (kept.every((other) => Math.abs(other[0] - tick[0]) >= least)) kept.push(tick);
    }
    return kept;
  }
  const least = ((high - low) * gap) / pixels, clock = axis.kind === "clock" || axis.kind === "days";
  const step = clock
    ? THEME.clockSteps.find((step) => step >= least) ?? 86400 * Math.ceil(roundStep(least / 86400))
    : roundStep(least);
  for (let n = Math.ceil(low / step); n * step <= high; n++) {
    const label = formatValue(axis.kind, n * step, 6);
    kept.push([n * step, clock && step >= 60 ? label.slice(0, -3) : label, true]);
  }
  return kept;
}
