
// The view of one result. Users' text enters the page through `element` and textContent alone.

const NOT_STORED = "No picture is stored for this result. Run the image again with -f\u00a0html.";
const NOT_FOUND = "The picture is missing. It belongs in the folder .curvseg beside this page.";

const byId = (id) => document.getElementById(id);
const number = new Intl.NumberFormat("en", { maximumFractionDigits: 2 }).format;
const stage = new Stage(byId("canvas"), byId("readout"));
const viewer = { results: [], index: 0, script: null };

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function remarks({ error, warnings }) {
  const lines = warnings.map((warning) => element("p", { className: "warning" }, `Warning: ${warning}`));
  return error === null ? lines : [element("p", { className: "error" }, `Failed: ${error}`), ...lines];
}

function whyNoPicture(result) {
  return result.error === null ? NOT_STORED : "No result";
}

function figures(result) {
  if (result.objects === null) return [];
  return Object.entries({
    Size: `${result.width} × ${result.height} px`,
    Objects: number(result.objects),
    Holes: number(result.holes),
    Vertices: number(result.points),
    ...(result.segments ? { Segments: number(result.segments) } : {}),
    Area: `${number(result.area)} px²`,
    Perimeter: `${number(result.perimeter)} px`,
    ...(result.steps ? { Steps: number(result.steps), Stopped: result.stopped } : {}),
  }).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
}

function openViewer(results, index) {
  const result = results[index];
  if (!result) return;
  Object.assign(viewer, { results, index });
  byId("name").textContent = result.name;
  byId("place").textContent = `${number(index + 1)} of ${number(results.length)}`;
  byId("remarks").replaceChildren(...remarks(result));
  byId("figures").replaceChildren(...figures(result));
  byId("own-sizes").replaceChildren(...(result.objects > 1 ? histograms([result]) : []));
  byId("files").replaceChildren(...result.suffixes.map((suffix) =>
    element("a", { href: result.base + suffix, target: "_blank" }, suffix.slice(1))));
  if (!byId("viewer").open) byId("viewer").showModal();
  loadView(result);
}

function loadView(result) {
  stage.show(null);
  byId("notice").textContent = result.view ? "Loading…" : whyNoPicture(result);
  const script = (viewer.script = result.view && element("script", { src: result.view }));
  if (!script) return;
  script.onload = script.onerror = () => {
    if (script === viewer.script && !stage.view) byId("notice").textContent = NOT_FOUND;
    script.remove();
  };
  document.head.append(script);
}

// Each result's script calls this. One that comes after the user has moved on is ignored.
function showView(view) {
  if (document.currentScript !== viewer.script) return;
  byId("notice").textContent = "";
  stage.show(view);
}

const step = (by) => openViewer(viewer.results, viewer.index + by);
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("close").onclick = () => byId("viewer").close();
byId("in").onclick = () => stage.zoom(2);
byId("out").onclick = () => stage.zoom(1 / 2);
byId("fit").onclick = () => stage.fit();
byId("outlines").onchange = (event) => {
  stage.outlined = event.target.checked;
  stage.redraw();
};

const KEYS = {
  arrowleft: "previous", arrowright: "next", "+": "in", "=": "in", "-": "out", 0: "fit", o: "outlines",
};
document.addEventListener("keydown", (event) => {
  const control = KEYS[event.key.toLowerCase()];
  if (!control || !byId("viewer").open || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  byId(control).click();
});
