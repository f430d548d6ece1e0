/* Draws the streets, addresses and hydrants on one canvas, which keeps twenty thousand hydrants smooth. */
function drawPlaces(map, places, symbology, shortText) {
  "use strict";
  // Each kind of text appears when a pixel is at most this many metres.
  const MAX_M_PER_PIXEL = { streetNames: 4, flows: 2, houseNumbers: 1 };
  const LABEL_COLOURS = {
    do_not_use: { fill: "#c81014", ink: "#fff" },
    not_assessed: { fill: "#d3d7db", ink: "#15191d" },
    limited: { fill: "#ffc20a", ink: "#15191d" },
    usable: { fill: "#fff", ink: "#15191d" },
  };
  const uses = Object.keys(symbology);
  const worstFirst = [...places.placed].sort((a, b) => uses.indexOf(a.use) - uses.indexOf(b.use));
  const renderer = L.canvas({ padding: 0.25 });
  let marked = {};

  function readTheme() {
    const style = getComputedStyle(document.documentElement);
    const names = ["paper", "ink", "faint", "ground", "street", "kerb", "chosen"];
    return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
  }

  function draw(pen, drawnBounds) {
    const [theme, scale, origin] = [readTheme(), 2 ** map.getZoom(), map.getPixelOrigin()];
    const toPixel = ({ x, y }) => new L.Point(x * scale - origin.x, y * scale - origin.y);
    const extent = L.bounds([drawnBounds.min, drawnBounds.max].map((corner) => corner.add(origin).divideBy(scale)));
    const { min, max } = extent;
    const isDrawn = ({ point: { x, y } }) => x >= min.x && x <= max.x && y >= min.y && y <= max.y;
    const mPerPixel = places.metres(extent.getCenter(), extent.getCenter().add([1 / scale, 0]));
    const radius = Math.max(2.5, Math.min(11, 13 / Math.sqrt(mPerPixel)));
    const streets = places.streets.filter((street) => street.bounds.intersects(extent));
    const hydrants = worstFirst.filter(isDrawn);
    const { place, hydrant } = marked;
    const hasPin = place?.point && place.kind !== "hydrant";

    function stroke(lines, width, colour, dashes = []) {
      pen.beginPath();
      for (const line of lines) line.map(toPixel).forEach(({ x, y }, index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
      Object.assign(pen, { lineWidth: width, strokeStyle: colour, lineCap: "round", lineJoin: "round" });
      pen.setLineDash(dashes);
      pen.stroke();
      pen.setLineDash([]);
    }

    function ring(point, ringRadius, width, colour) {
      const { x, y } = toPixel(point);
      pen.beginPath();
      pen.arc(x, y, ringRadius, 0, 2 * Math.PI);
      Object.assign(pen, { lineWidth: width, strokeStyle: colour });
      pen.stroke();
    }

    function drawStreets() {
      const lines = streets.flatMap((street) => street.lines);
      const width = Math.min(16, 9 / mPerPixel);
      stroke(lines, width < 1.5 ? 1 : width + 2, theme.kerb);
      if (width >= 1.5) stroke(lines, width, theme.street);
      if (place?.lines) stroke(place.lines, Math.max(4, width), `${theme.chosen}99`);
    }

    function drawLabels() {
      const corner = map.containerPointToLayerPoint([0, 0]);
      const labels = labelWriter(pen, theme, L.bounds(corner, corner.add(map.getSize())));
      const frame = map.getContainer().getBoundingClientRect();
      for (const control of document.querySelectorAll("#buttons, .leaflet-control-scale")) {
        const { x, y, width, height } = control.getBoundingClientRect();
        labels.reserve(corner.add([x + width / 2 - frame.x, y + height / 2 - frame.y]), width / 2, height / 2);
      }
      if (hasPin) labels.reserve(toPixel(place.point).subtract([0, 18]), 14);
      hydrants.forEach(({ point }) => labels.reserve(toPixel(point), radius));
      const worseThan = Object.fromEntries(uses.map((use, rank) =>
        [use, hydrants.filter((other) => uses.indexOf(other.use) < rank).map(({ point }) => toPixel(point))]));
      for (const one of mPerPixel <= MAX_M_PER_PIXEL.flows ? hydrants : []) {
        const colours = { ...LABEL_COLOURS[one.use], edge: symbology[one.use].colour };
        labels.beside(toPixel(one.point), radius, shortText(one), colours, worseThan[one.use]);
      }
      for (const { name, lines } of streets) if (name) lines.forEach((line) => labels.along(line.map(toPixel), name));
      for (const { name, point } of mPerPixel <= MAX_M_PER_PIXEL.houseNumbers ? places.addresses.filter(isDrawn) : []) {
        labels.on(toPixel(point), name.split(",")[0].match(/\d+ ?\p{L}?$/u)?.[0] ?? "•");
      }
    }

    function drawHydrants() {
      const half = Math.ceil(1.6 * radius);
      const sprites = Object.fromEntries(uses.map((use) => {
        const sprite = element("canvas", { width: 4 * half, height: 4 * half });
        drawShape(sprite.getContext("2d"), 2 * half, 2 * half, 2 * radius, symbology[use], theme.ink);
        return [use, sprite];
      }));
      // The worst are drawn last, so that no better hydrant can hide one.
      for (const { point, use } of [...hydrants].reverse()) {
        const { x, y } = toPixel(point);
        pen.drawImage(sprites[use], x - half, y - half, 2 * half, 2 * half);
      }
    }

    pen.globalAlpha = 1;
    drawStreets();
    if (place?.accuracy) ring(place.point, place.accuracy / mPerPixel, 1.5, theme.chosen);
    if (place && hydrant?.point) stroke([[places.closestPoint(place, hydrant.point), hydrant.point]], 3, theme.chosen, [2, 7]);
    if (hydrant?.point) ring(hydrant.point, radius + 9, 4, theme.chosen);
    if (mPerPixel <= MAX_M_PER_PIXEL.streetNames) drawLabels();
    if (hasPin) drawPin(pen, toPixel(place.point), theme);
    drawHydrants();
  }

  /* Draws the mark of a chosen place, in a shape that no hydrant has. */
  function drawPin(pen, { x, y }, theme) {
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y - 22, 11, 0.83 * Math.PI, 0.17 * Math.PI);
    pen.closePath();
    pen.moveTo(x + 4, y - 22);
    pen.arc(x, y - 22, 4, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: theme.chosen, strokeStyle: theme.paper, lineWidth: 2 });
    pen.fill("evenodd");
    pen.stroke();
  }

  const layer = new (L.Path.extend({
    options: { renderer, interactive: false, stroke: false },
    _project() {},
    _update() {
      this._pxBounds = renderer._bounds;
      this._updatePath();
    },
    _updatePath: () => renderer._drawing && draw(renderer._ctx, renderer._bounds),
    _containsPoint: () => false,
  }))().addTo(map);

  /* Marks a place and a hydrant, either of which may be missing, and draws anew. */
  return function mark(place, hydrant) {
    marked = { place, hydrant };
    layer.redraw();
  };
}
