
// The view of one result. Users' text enters the page through `element` and textContent alone.

const NOT_STORED = "No picture is stored for this result. Run the image again with -f\u00a0html.";
const NOT_FOUND = "The picture is missing. It belongs in the folder .curvseg beside this page.";

const STANDING = "The picture and the figures are those of an earlier run.";
const KEY_SHIFT = 80; // px on screen that an arrow key moves the picture by

const byId = (id) => document.getElementById(id);
const number = new Intl.NumberFormat("en", { maximumFractionDigits: 2 }).format;
const significant = (value, digits) => value.toLocaleString("en", { maximumSignificantDigits: digits });
const stage = new Stage(byId("canvas"), byId("readout"));
const viewer = { result: null, script: null };

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function counted(count, one, many = `${one}s`) {
  return `${number(count)}\u00a0${count === 1 ? one : many}`;
}

function measured(value, unit) {
  return `${value < 100 ? significant(value, 4) : number(value)}\u00a0${unit.replace("u", "µ")}`;
}

function areaText({ pixel: [across, down, unit] }, area) {
  return unit === "px" ? `${number(area)}\u00a0px²` : measured(area * across * down, `${unit}²`);
}

function remarks({ error, warnings, objects }) {
  const lines = warnings.map((warning) => element("p", { className: "warning" }, `Warning: ${warning}`));
  if (error === null) return lines;
  const standing = objects === null ? [] : [element("p", { className: "hint" }, STANDING)];
  return [element("p", { className: "error" }, `Failed: ${error}`), ...standing, ...lines];
}

function whyNoPicture(result) {
  return result.objects !== null ? NOT_STORED : "No result";
}

function figures(result) {
  if (result.objects === null) return [];
  const [across, down, unit] = result.pixel;
  const scales = unit !== "px" && across === down; // on other pixels a length depends on its heading
  return Object.entries({
    Size: `${result.width} × ${result.height} px`,
    Objects: number(result.objects),
    Holes: number(result.holes),
    Vertices: number(result.points),
    ...(result.segments ? { Segments: number(result.segments) } : {}),
    Area: areaText(result, result.area),
    Perimeter: scales ? measured(result.perimeter * across, unit) : `${number(result.perimeter)} px`,
    ...(result.confidence === null ? {} : { Confidence: result.confidence.toFixed(2) }),
    ...(result.steps ? { Steps: number(result.steps), Stopped: result.stopped } : {}),
  }).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
}

function openViewer(results, index) {
  const result = (viewer.result = results[index]);
  byId("name").textContent = result.name;
  byId("place").textContent = `${number(index + 1)} of ${number(results.length)}`;
  byId("remarks").replaceChildren(...remarks(result));
  byId("figures").replaceChildren(...figures(result));
  byId("own-sizes").replaceChildren(...legend([result]), ...(result.objects > 1 ? histograms([result]) : []));
  byId("files").replaceChildren(...result.suffixes.map((suffix) =>
    element("a", { href: result.base + suffix + result.query, target: "_blank" }, suffix.slice(1))));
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
  stage.show(view, (area) => areaText(viewer.result, area));
}

byId("in").onclick = () => stage.zoom(2);
byId("out").onclick = () => stage.zoom(1 / 2);
byId("fit").onclick = () => stage.fit();
byId("outlines").onchange = (event) => {
  stage.outlined = event.target.checked;
  stage.redraw();
};

const ARROWS = { arrowleft: [1, 0], arrowright: [-1, 0], arrowup: [0, 1], arrowdown: [0, -1] };
const KEYS = {
  arrowleft: "previous", arrowright: "next", pageup: "previous", pagedown: "next", escape: "close",
  "+": "in", "=": "in", "-": "out", 0: "fit", o: "outlines",
};
document.addEventListener("keydown", (event) => {
  if (!byId("viewer").open || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  if (ARROWS[key] && stage.isZoomed) stage.shift(...ARROWS[key].map((sign) => sign * KEY_SHIFT));
  else if (KEYS[key]) byId(KEYS[key]).click();
  else return;
  event.preventDefault();
});
