
// What the objects of some results add up to: a histogram of diameters for each unit, and a legend of classes.

const MAX_BARS = 48;
const LEAST_SPAN = 0.375; // octaves; a narrower range is widened, so that it looks as narrow as it is
const ROUND_COUNTS = [1, 2, 3, 4, 5, 6, 8, 10]; // times a power of ten

function histograms(results) {
  const sized = results.filter(({ diameters }) => diameters);
  return [...new Set(sized.map(({ pixel }) => pixel[2]))].map((unit) => {
    const all = sized.flatMap(({ pixel, diameters }) => (pixel[2] === unit ? diameters : []));
    return histogram(Float64Array.from(all).sort(), unit.replace("u", "µ"));
  });
}

function histogram(sorted, unit) {
  const count = sorted.length;
  const [least, most] = [sorted.find((diameter) => diameter > 0) ?? 1, sorted.at(-1) || 1].map(Math.log2);
  const bars = Array(Math.min(MAX_BARS, Math.ceil(4 + 2 * Math.sqrt(count)))).fill(0);
  const width = Math.max(LEAST_SPAN, most - least) / (bars.length - 1); // the extremes lie mid-bar
  const first = (least + most - bars.length * width) / 2;
  for (const diameter of sorted) bars[Math.max(0, Math.floor((Math.log2(diameter) - first) / width))]++;

  const half = Math.max(...bars) / 2;
  const power = 10 ** Math.max(0, Math.floor(Math.log10(half)));
  const top = 2 * power * ROUND_COUNTS.find((round) => round * power >= half);
  const edge = (index) => significant(2 ** (first + index * width), 3);
  const bar = (some, index) => element(
    "span",
    { title: `${edge(index)} to ${edge(index + 1)} ${unit}: ${counted(some, "object")}` },
    element("span", { style: `height: ${some ? `max(2px, ${(100 * some) / top}%)` : 0}` }),
  );
  const axis = (className, texts) => element("div", { className }, ...texts.map((text) => element("span", {}, text)));
  const median = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  const chart = element(
    "div",
    { className: "chart" },
    axis("counts hint", [top, top / 2, 0].map(number)),
    element("div", { className: "bars" }, ...bars.map(bar)),
    axis("ticks hint", [0, 1, 2, 3, 4].map((quarter) => edge((quarter * bars.length) / 4))),
    element("p", { className: "hint" }, `Count by equivalent diameter in ${unit} (log)`),
  );
  const caption = `${counted(count, "object")} · median ${significant(median, 4)}\u00a0${unit}`;
  return element("figure", {}, element("figcaption", {}, caption), chart);
}

// One figure, or none. A class that the inputs colour in two ways has two rows.
function legend(results) {
  const rows = new Map();
  for (const [name, colour, count] of results.flatMap(({ classes }) => classes ?? [])) {
    rows.set(name + colour, { name, colour, count: count + (rows.get(name + colour)?.count ?? 0) });
  }
  const items = [...rows.values()].sort((a, b) => compareNames(a.name, b.name)).map(({ name, colour, count }) =>
    element("li", {}, element("i", { style: `background: ${colour}` }), element("bdi", {}, name),
      element("span", { className: "hint" }, number(count))));
  const list = element("ul", { className: "legend" }, ...items);
  return rows.size ? [element("figure", {}, element("figcaption", {}, "Objects by class"), list)] : [];
}
