// The canvas: one image and its outlines, at any zoom.

const LINE = "#ff7a00"; // as in the overlay
const MAX_SCALE = 256; // px on screen for one of the image; the vertices' grid of 0.01 px then shows
const GRID_SCALE = 16; // from this scale on, the pixels are ruled
const SPECK = 14; // px on screen; a smaller object gets a thinner line, or it would be hidden
const DOT_SPACING = 14; // px on screen that an object's mean edge must span for its vertices to be drawn
const FIT_SHARE = 0.94; // of the canvas that the whole image fills

class Stage {
  constructor(canvas, readout) {
    Object.assign(this, { canvas, readout, context: canvas.getContext("2d"), view: null, outlined: true });
    this.pointers = new Map();
    new ResizeObserver(() => (this.fitted ? this.fit() : this.redraw())).observe(canvas);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 32 : 1) * (event.ctrlKey ? 3 : 1); // lines; a pinch
      this.zoom(2 ** (-pixels / 250), event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.ondblclick = (event) => this.zoom(event.shiftKey ? 1 / 4 : 4, event.offsetX, event.offsetY);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => this.pointers.delete(event.pointerId);
    canvas.onpointermove = (event) => this.move(event.pointerId, [event.offsetX, event.offsetY]);
  }

  // `areaText` puts an area in px² into words.
  show(view, areaText) {
    Object.assign(this, { cursor: null, areaText });
    this.view = view && {
      ...view,
      whole: { box: [0, 0, view.width, view.height], url: view.whole },
      objects: view.objects.map((rings, index) => ({
        ...describeObject(rings, view.curves?.[index]),
        colour: view.colours?.[index],
        label: view.labels?.[index],
      })),
    };
    this.fit();
  }

  get fitScale() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.min(MAX_SCALE, FIT_SHARE * Math.min(clientWidth / this.view.width, clientHeight / this.view.height));
  }

  get isZoomed() {
    return Boolean(this.view) && this.scale > this.fitScale;
  }

  fit() {
    if (this.view) {
      this.scale = this.fitScale;
      this.left = (this.canvas.clientWidth - this.view.width * this.scale) / 2;
      this.top = (this.canvas.clientHeight - this.view.height * this.scale) / 2;
    }
    this.fitted = true;
    this.redraw();
  }

  // The point (x, y) of the canvas stays where it is.
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    if (!this.view) return;
    const change = Math.min(MAX_SCALE, Math.max(this.fitScale / 2, this.scale * factor)) / this.scale;
    this.scale *= change;
    this.shift((x - this.left) * (1 - change), (y - this.top) * (1 - change));
  }

  shift(across, down) {
    this.left += across;
    this.top += down;
    this.fitted = false;
    this.redraw();
  }

  move(pointer, now) {
    this.cursor = now;
    const before = this.pointers.get(pointer);
    if (!this.view) return;
    if (!before) return this.report();
    this.pointers.set(pointer, now);
    const other = [...this.pointers.values()].find((place) => place !== now);
    if (!other) return this.shift(now[0] - before[0], now[1] - before[1]);
    const span = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    this.zoom(span(now) / span(before), ...other);
  }

  toImage(x, y) {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
      this.report();
    });
  }

  draw() {
    const { canvas, context, view } = this;
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    if (!view) return;
    context.scale(devicePixelRatio, devicePixelRatio);
    const seen = [...this.toImage(0, 0), ...this.toImage(canvas.clientWidth, canvas.clientHeight)];
    this.drawPicture(view.whole, seen);
    if (this.needsTiles) view.tiles.forEach((tile) => this.drawPicture(tile, seen));
    if (this.scale >= GRID_SCALE) this.drawGrid(seen);
    if (this.outlined) this.drawObjects(view.objects.filter(({ box }) => meet(box, seen)));
  }

  // Whether the picture of the whole is a reduced one, and seen enlarged.
  get needsTiles() {
    const stored = this.view.whole.image?.naturalWidth;
    return this.view.tiles.length > 0 && stored > 0 && stored < this.view.width * this.scale;
  }

  drawPicture(picture, seen) {
    if (!meet(picture.box, seen)) return;
    picture.image ??= Object.assign(new Image(), { onload: () => this.redraw(), src: picture.url });
    if (!picture.image.naturalWidth) return;
    const [left, top, right, bottom] = picture.box.map((value, index) =>
      Math.round(value * this.scale + (index % 2 ? this.top : this.left))); // so that tiles leave no seams
    this.context.imageSmoothingEnabled = right - left < 2 * picture.image.naturalWidth;
    this.context.imageSmoothingQuality = "high";
    this.context.drawImage(picture.image, left, top, right - left, bottom - top);
  }

  drawGrid(seen) {
    const { context, scale, left, top, view: { width, height } } = this;
    context.fillStyle = "#8884";
    for (let x = Math.max(0, Math.ceil(seen[0])); x <= Math.min(width, seen[2]); x++) {
      context.fillRect(left + x * scale - 0.5, top, 1, height * scale);
    }
    for (let y = Math.max(0, Math.ceil(seen[1])); y <= Math.min(height, seen[3]); y++) {
      context.fillRect(left, top + y * scale - 0.5, width * scale, 1);
    }
  }

  drawObjects(objects) {
    const { context } = this;
    context.lineJoin = "round";
    for (const { rings, curves, colour = LINE, label, box } of objects) {
      const path = new Path2D();
      if (curves) curves.forEach((controls) => this.traceCurve(path, controls));
      else rings.forEach((ring) => this.traceRing(path, ring));
      const isSpeck = Math.max(box[2] - box[0], box[3] - box[1]) * this.scale < SPECK;
      context.fillStyle = colour + (label ? "44" : "22");
      context.fill(path, "evenodd");
      if (!isSpeck) this.stroke(path, "#0009", 3);
      this.stroke(path, colour, isSpeck ? 1 : 1.5);
    }
    // Last, or a neighbour's line would cover them.
    for (const { nodes, spacing } of objects) {
      if (this.scale > 2 && spacing * this.scale >= DOT_SPACING) nodes.forEach((ring) => this.drawDots(ring));
    }
  }

  traceRing(path, ring) {
    this.eachVertex(ring, (x, y, index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
    path.closePath();
  }

  // `controls` has each segment's start and its two handles.
  traceCurve(path, controls) {
    const points = [];
    this.eachVertex([...controls, controls[0], controls[1]], (x, y) => points.push(x, y));
    path.moveTo(points[0], points[1]);
    for (let index = 2; index < points.length; index += 6) path.bezierCurveTo(...points.slice(index, index + 6));
    path.closePath();
  }

  drawDots(ring) {
    const { clientWidth, clientHeight } = this.canvas;
    this.context.fillStyle = "#fff";
    this.eachVertex(ring, (x, y) => {
      if (!meet([x - 4, y - 4, x + 4, y + 4], [0, 0, clientWidth, clientHeight])) return;
      const dot = new Path2D();
      dot.arc(x, y, 2.75, 0, 2 * Math.PI);
      this.context.fill(dot);
      this.stroke(dot, "#000", 1);
    });
  }

  // On the canvas, and in double precision, which the canvas's own transform lacks.
  eachVertex(ring, visit) {
    for (let index = 0; index < ring.length; index += 2) {
      visit(this.left + ring[index] * this.scale, this.top + ring[index + 1] * this.scale, index);
    }
  }

  stroke(path, strokeStyle, lineWidth) {
    Object.assign(this.context, { strokeStyle, lineWidth }).stroke(path);
  }

  report() {
    const words = this.view ? [`${Number((100 * this.scale).toPrecision(3))}%`] : [];
    const [x, y] = this.view && this.cursor ? this.toImage(...this.cursor) : [];
    const isUnder = ({ box }) => meet(box, [x, y, x, y]);
    if (this.view && isUnder(this.view.whole)) {
      words.push(`x ${x.toFixed(2)}, y ${y.toFixed(2)}`);
      const index = this.view.objects.findIndex((object) => isUnder(object) && holds(object.rings, x, y));
      const { area, label } = this.view.objects[index] ?? {};
      if (index >= 0) words.push(`object ${index + 1}: ${this.areaText(area)}`);
      if (label) words.push(label);
      if (this.needsTiles && !this.view.tiles.some(isUnder)) words.push("the picture is reduced here");
    }
    this.readout.textContent = words.join(" · ");
  }
}

function meet(one, other) {
  return one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];
}

function eachEdge(rings, visit) {
  for (const ring of rings) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      visit(ring[from], ring[from + 1], ring[to], ring[to + 1]);
    }
  }
}

function describeObject(rings, curves) {
  let [box, area, perimeter] = [[Infinity, Infinity, 0, 0], 0, 0];
  eachEdge(rings, (x0, y0, x, y) => {
    box = [Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y)];
    area += (x0 * y - x * y0) / 2;
    perimeter += Math.hypot(x - x0, y - y0);
  });
  const nodes = curves?.map((controls) => controls.filter((_, index) => index % 6 < 2)) ?? rings;
  const count = nodes.reduce((sum, ring) => sum + ring.length / 2, 0);
  return { rings, curves, nodes, box, area, spacing: perimeter / count };
}

function holds(rings, x, y) {
  let inside = false;
  eachEdge(rings, (x0, y0, x1, y1) => {
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
  });
  return inside;
}
