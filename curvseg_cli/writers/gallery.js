
// The cards of all results, a page of them at a time. What is shown stands in the address, for Back and reload.

const CARDS_PER_PAGE = 120; // fills whole rows at most widths, and is drawn at once however many there are
const FILTERS = {
  All: () => true,
  Failed: (result) => result.error !== null,
  "With warnings": (result) => result.error === null && result.warnings.length > 0,
};
const METRES = { nm: 1e-9, um: 1e-6, mm: 1e-3 };
const RANKS = { // the highest comes first, and equals go by name
  trouble: (result) => (result.error !== null ? 2 : Math.min(result.warnings.length, 1)),
  confidence: (result) => (result.error !== null ? 2 : 1 - (result.confidence ?? 2)),
  name: () => 0,
  objects: (result) => result.objects ?? -1,
  area: ({ area, pixel: [across, down, unit] }) => (area ?? -1) * across * down * (METRES[unit] ?? 1) ** 2,
  points: (result) => result.segments ?? result.points ?? -1,
};
const AT_FIRST = { show: "All", find: "", order: "trouble", page: "1", image: "" };

const compareNames = new Intl.Collator("en", { numeric: true }).compare;
const everything = JSON.parse(byId("results").textContent).sort((a, b) => compareNames(a.name, b.name));
const gallery = { state: {}, results: [], page: 0, isLeaving: false };
const folded = (text) => text.normalize().toLowerCase();

function thumbnail(result) {
  if (!result.thumbnail) return element("p", {}, whyNoPicture(result));
  const onerror = ({ target }) => target.replaceWith(element("p", {}, NOT_FOUND));
  return element("img", { loading: "lazy", alt: "", onerror, src: result.thumbnail });
}

function summary(result) {
  const { objects, holes, points, segments, width, height, area, confidence } = result;
  if (objects === null) return [];
  const size = segments === null ? counted(points, "vertex", "vertices") : counted(segments, "segment");
  return [
    [counted(objects, "object"), counted(holes, "hole"), size],
    [`${width} × ${height} px`, `area ${areaText(result, result.pixel[2] === "px" ? Math.round(area) : area)}`],
    ...(confidence === null ? [] : [[`confidence ${confidence.toFixed(2)}`]]),
  ].map((words) => element("p", { className: "hint" }, words.join(" · ")));
}

function card(result) {
  const onclick = () => go({ image: result.base }, true);
  const onkeypress = (event) => event.key === "Enter" && onclick();
  const text = element("div", {}, element("h2", {}, result.name), ...summary(result), ...remarks(result));
  return element("article", { className: "card", tabIndex: 0, onclick, onkeypress }, thumbnail(result), text);
}

function select({ show, find, order }) {
  const wanted = folded(find.trim());
  const matches = ({ name, error, warnings }) => folded([name, error, ...warnings].join("\n")).includes(wanted);
  const results = everything.filter(FILTERS[show]).filter(matches).sort((a, b) => RANKS[order](b) - RANKS[order](a));
  Object.assign(gallery, { results, page: 0 });
  for (const button of byId("filters").children) button.ariaPressed = button.value === show;
  if (byId("search").value !== find) byId("search").value = find;
  byId("order").value = order;
  const unknown = results.filter(({ objects, diameters }) => objects && !diameters).length;
  const note = element("p", { className: "hint" }, `No sizes are stored for ${counted(unknown, "result")}.`);
  const charts = histograms(results);
  byId("sizes").replaceChildren(...charts, ...legend(results), ...(unknown && charts.length ? [note] : []));
}

function showPage(wanted) {
  const { results } = gallery;
  const page = Math.max(1, Math.min(wanted || 1, Math.ceil(results.length / CARDS_PER_PAGE)));
  if (page === gallery.page) return;
  gallery.page = page;
  const first = (page - 1) * CARDS_PER_PAGE;
  const cards = results.slice(first, first + CARDS_PER_PAGE).map(card);
  byId("cards").replaceChildren(...cards);
  byId("range").textContent = cards.length
    ? `${number(first + 1)}–${number(first + cards.length)} of ${number(results.length)}`
    : "No results";
  byId("earlier").disabled = first === 0;
  byId("later").disabled = first + cards.length >= results.length;
}

// Make the page show a state, and write that into the address. With `isNew`, Back returns to the one before.
function go(changes, isNew = false) {
  const before = gallery.state;
  const state = (gallery.state = { ...before, ...changes });
  if (["show", "find", "order"].some((key) => state[key] !== before[key])) select(state);
  const [index, seen] = [state, before].map(({ image }) => gallery.results.findIndex(({ base }) => base === image));
  const inSight = index < 0 ? seen : index;
  showPage(inSight < 0 ? parseInt(state.page) : Math.floor(inSight / CARDS_PER_PAGE) + 1);
  Object.assign(state, { page: String(gallery.page), image: index < 0 ? "" : state.image });
  if (index >= 0) openViewer(gallery.results, index);
  else byId("viewer").close();
  if (index < 0 && seen >= 0) { // later, as the browser is about to restore the place from before the view
    setTimeout(() => byId("cards").children[seen % CARDS_PER_PAGE]?.focus());
  }
  const address = `#${new URLSearchParams(Object.entries(state).filter(([key, value]) => value !== AT_FIRST[key]))}`;
  if (isNew) history.pushState({ isFromCards: true }, "", address);
  else history.replaceState(history.state, "", address);
}

function followAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const state = Object.fromEntries(Object.entries(AT_FIRST).map(([key, value]) => [key, given.get(key) ?? value]));
  if (!Object.hasOwn(FILTERS, state.show)) state.show = AT_FIRST.show;
  if (!Object.hasOwn(RANKS, state.order)) state.order = AT_FIRST.order;
  gallery.isLeaving = false;
  go(state);
}

function turnTo(changes) {
  go({ page: "1", ...changes });
  scrollTo(0, 0);
}

function stepBy(steps) {
  const result = gallery.results[gallery.results.indexOf(viewer.result) + steps];
  if (result) go({ image: result.base });
}

function leaveViewer() {
  if (!gallery.state.image || gallery.isLeaving) return;
  gallery.isLeaving = Boolean(history.state?.isFromCards);
  if (gallery.isLeaving) history.back();
  else go({ image: "" });
}

for (const [show, filter] of Object.entries(FILTERS)) {
  const count = everything.filter(filter).length;
  const properties = { value: show, disabled: !count, onclick: () => turnTo({ show }) };
  byId("filters").append(element("button", properties, `${show} ${number(count)}`));
}
byId("search").oninput = ({ target }) => turnTo({ find: target.value });
byId("order").onchange = ({ target }) => turnTo({ order: target.value });
byId("earlier").onclick = () => turnTo({ page: gallery.page - 1 });
byId("later").onclick = () => turnTo({ page: gallery.page + 1 });
byId("previous").onclick = () => stepBy(-1);
byId("next").onclick = () => stepBy(1);
byId("close").onclick = leaveViewer;
byId("viewer").onclose = ({ target }) => target.open || leaveViewer(); // as by a phone's own Back
addEventListener("popstate", followAddress);
followAddress();
