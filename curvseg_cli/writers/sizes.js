
// Histograms of the objects' equivalent diameters, one for each unit.

const BINS_PER_OCTAVE = 64; // as in sizes.py
const MAX_BARS = 48;
const LEAST_SPAN = 24; // bins; a narrower range is widened, so that it looks as narrow as it is
const rounded = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });

function histograms(results) {
  const byUnit = new Map();
  for (const { unit, bins, counts } of results.map(({ sizes }) => sizes).filter(Boolean)) {
    const total = byUnit.get(unit) ?? byUnit.set(unit, new Map()).get(unit);
    bins.forEach((bin, index) => total.set(bin, (total.get(bin) ?? 0) + counts[index]));
  }
  return [...byUnit].map(([unit, total]) => histogram([...total].sort(([a], [b]) => a - b), unit.replace("u", "µ")));
}

// `filled` has a pair of bin and count for each bin that holds an object, in order.
function histogram(filled, unit) {
  const diameter = (bin, digits = 3) => rounded(2 ** (bin / BINS_PER_OCTAVE), digits);
  const count = filled.reduce((sum, [, some]) => sum + some, 0);
  const [least, most] = [filled[0][0], filled.at(-1)[0]];
  const span = Math.max(LEAST_SPAN, most - least + 1);
  const width = Math.ceil(span / Math.min(MAX_BARS, Math.ceil(4 + 2 * Math.sqrt(count))));
  const bars = Array(Math.ceil(span / width)).fill(0);
  const first = Math.ceil((least + most + 1 - bars.length * width) / 2);
  for (const [bin, some] of filled) bars[Math.floor((bin - first) / width)] += some;

  const edge = (index) => diameter(first + index * width - 0.5);
  const tallest = Math.max(...bars);
  const bar = (some, index) => element(
    "span",
    { title: `${edge(index)} to ${edge(index + 1)} ${unit}: ${counted(some, "object")}` },
    element("span", { style: `height: ${some ? `max(2px, ${(100 * some) / tallest}%)` : 0}` }),
  );
  const ticks = [0, 1, 2, 3, 4].map((quarter) => element("span", {}, edge((quarter * bars.length) / 4)));
  const median = (binOfRank(filled, Math.ceil(count / 2)) + binOfRank(filled, Math.floor(count / 2) + 1)) / 2;
  const figures = `${counted(count, "object")} · median ${diameter(median, 2)}\u00a0${unit}`;
  return element(
    "figure",
    {},
    element("figcaption", {}, figures),
    element("div", { className: "bars" }, ...bars.map(bar)),
    element("div", { className: "ticks hint" }, ...ticks),
    element("p", { className: "hint" }, `Equivalent diameter in ${unit}, log scale`),
  );
}

function binOfRank(filled, rank) {
  return filled.find(([, some]) => (rank -= some) <= 0)[0];
}
