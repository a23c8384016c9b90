
// The cards of all results, a page of them at a time.

const CARDS_PER_PAGE = 120; // fills whole rows at most widths, and is drawn at once however many there are
const FILTERS = {
  All: () => true,
  Failed: (result) => result.error !== null,
  "With warnings": (result) => result.warnings.length > 0,
};
const RANKS = { // the highest comes first, and equals go by name
  trouble: (result) => (result.error !== null ? 2 : Math.min(result.warnings.length, 1)),
  name: () => 0,
  objects: (result) => result.objects ?? -1,
  area: (result) => result.area ?? -1,
  points: (result) => result.points ?? -1,
};

const compareNames = new Intl.Collator("en", { numeric: true }).compare;
const everything = JSON.parse(byId("results").textContent).sort((a, b) => compareNames(a.name, b.name));
const gallery = { filter: FILTERS.All, results: [], first: 0 };

function counted(count, one, many = `${one}s`) {
  return `${number(count)}\u00a0${count === 1 ? one : many}`;
}

function thumbnail(result) {
  if (!result.thumbnail) return element("p", {}, whyNoPicture(result));
  const onerror = ({ target }) => target.replaceWith(element("p", {}, NOT_FOUND));
  return element("img", { loading: "lazy", alt: "", onerror, src: result.thumbnail });
}

function summary({ objects, holes, points, width, height, area }) {
  if (objects === null) return [];
  return [
    [counted(objects, "object"), counted(holes, "hole"), counted(points, "vertex", "vertices")],
    [`${width} × ${height} px`, `area ${number(Math.round(area))}\u00a0px²`],
  ].map((words) => element("p", { className: "hint" }, words.join(" · ")));
}

function card(result, index) {
  const onclick = () => openViewer(gallery.results, index);
  const onkeypress = (event) => event.key === "Enter" && onclick();
  const text = element("div", {}, element("h2", {}, result.name), ...summary(result), ...remarks(result));
  return element("article", { className: "card", tabIndex: 0, onclick, onkeypress }, thumbnail(result), text);
}

function showPage(first) {
  const { results } = Object.assign(gallery, { first });
  const page = results.slice(first, first + CARDS_PER_PAGE);
  byId("cards").replaceChildren(...page.map((result, offset) => card(result, first + offset)));
  byId("range").textContent = page.length
    ? `${number(first + 1)}–${number(first + page.length)} of ${number(results.length)}`
    : "No results";
  byId("earlier").disabled = first === 0;
  byId("later").disabled = first + page.length >= results.length;
  scrollTo(0, 0);
}

function select() {
  const wanted = byId("search").value.toLowerCase();
  const matches = ({ name, error, warnings }) => [name, error, ...warnings].join("\n").toLowerCase().includes(wanted);
  const rank = RANKS[byId("order").value];
  gallery.results = everything.filter(gallery.filter).filter(matches).sort((a, b) => rank(b) - rank(a));
  const unknown = gallery.results.filter(({ objects, sizes }) => objects && !sizes).length;
  const note = element("p", { className: "hint" }, `No sizes are stored for ${counted(unknown, "result")}.`);
  const charts = histograms(gallery.results);
  byId("sizes").replaceChildren(...charts, ...(unknown && charts.length ? [note] : []));
  showPage(0);
}

for (const [label, filter] of Object.entries(FILTERS)) {
  const count = everything.filter(filter).length;
  const onclick = ({ target }) => {
    for (const button of byId("filters").children) button.ariaPressed = button === target;
    gallery.filter = filter;
    select();
  };
  const properties = { onclick, disabled: !count, ariaPressed: filter === gallery.filter };
  byId("filters").append(element("button", properties, `${label} ${number(count)}`));
}
byId("search").oninput = byId("order").onchange = select;
byId("earlier").onclick = () => showPage(gallery.first - CARDS_PER_PAGE);
byId("later").onclick = () => showPage(gallery.first + CARDS_PER_PAGE);
select();
