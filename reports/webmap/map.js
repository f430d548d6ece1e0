/* Draws results on a Leaflet map. Users' text only ever goes into textContent. */
function showResults(map) {
  "use strict";
  const content = JSON.parse(document.getElementById("content").textContent);
  const { symbology, colours, words } = content;
  const worstFirst = Object.keys(symbology);
  const MAX_LISTED = 200;

  function drawSymbol(pen, x, y, radius, status, high) {
    if (high) {
      pen.beginPath();
      pen.arc(x, y, radius * 1.75, 0, 2 * Math.PI);
      pen.lineWidth = radius / 3.5;
      pen.strokeStyle = colours.highlight;
      pen.stroke();
    }
    drawShape(pen, x, y, radius, symbology[status], colours.outline);
  }

  function icon(status, canvas = element("canvas")) {
    canvas.dataset.status = status;
    canvas.width = canvas.height = 40;
    drawSymbol(canvas.getContext("2d"), 20, 21, 12, status, false);
    return canvas;
  }

  function card(feature) {
    const rows = feature.figures.flatMap((value, index) =>
      value === null ? [] : [element("tr", {}, element("th", {}, content.captions[index]), element("td", {}, value))]);
    return element("div", { className: "card" },
      element("h2", {}, icon(feature.status), `${feature.id}: ${symbology[feature.status].label}`),
      ...(feature.address ? [element("p", { className: "address" }, feature.address)] : []),
      element("p", {}, feature.message),
      element("table", {}, ...rows));
  }

  const renderer = L.canvas({ padding: 0.2 });
  const passive = { renderer, interactive: false };

  content.features.forEach((feature, index) => (feature.address = content.addresses[index] ?? ""));
  const features = content.features.slice().sort((a, b) =>
    worstFirst.indexOf(a.status) - worstFirst.indexOf(b.status) || a.rank - b.rank);
  const placed = features.filter((feature) => feature.at);
  const network = content.pipes.flatMap((size) => size.paths.flat());
  // A feature that is far from the network must not shrink the town to a dot.
  const extent = network.length ? network : placed.map((feature) => feature.at);
  L.setOptions(map, content.schematic ? { minZoom: -4, maxZoom: 12 } : { minZoom: 2, maxZoom: 21 });
  if (extent.length) map.fitBounds(L.latLngBounds(extent), { padding: [50, 30], maxZoom: content.schematic ? 3 : 18, animate: false });
  if (!content.schematic) {
    offerBasemaps(map, content.basemap, words);
    L.control.scale({ imperial: false }).addTo(map);
  }

  const homeZoom = map.getZoom();
  const radiusAtHome = Math.min(6, Math.max(2, 90 / Math.sqrt(placed.length || 1)));
  const symbolRadius = () => Math.min(8, Math.max(2, radiusAtHome * 1.35 ** (map.getZoom() - homeZoom)));

  // All features are one layer on one canvas, stamped from a few sprites, which keeps ten thousand smooth.
  const FeatureLayer = L.Path.extend({
    initialize() {
      L.setOptions(this, { ...passive, stroke: false });
      this.statuses = new Set(worstFirst);
    },
    _project() {
      this.radius = symbolRadius();
      this.sprites = {};
      this.projected = placed.map((feature) => ({ feature, point: map.latLngToLayerPoint(feature.at) }));
    },
    _update() {
      this._pxBounds = renderer._bounds;
      this._updatePath();
    },
    _updatePath() {
      if (!renderer._drawing) return;
      const half = Math.ceil(2 * this.radius);
      renderer._ctx.globalAlpha = 1;
      // The worst come first in the list, and are drawn last so that they lie on top.
      for (let index = this.projected.length - 1; index >= 0; index--) {
        const { feature, point } = this.projected[index];
        if (this.statuses.has(feature.status) && renderer._bounds.contains(point)) {
          renderer._ctx.drawImage(this.sprite(feature, half), point.x - half, point.y - half, 2 * half, 2 * half);
        }
      }
    },
    _containsPoint: () => false,
    sprite({ status, high }, half) {
      const key = status + high;
      if (!this.sprites[key]) {
        const scale = L.Browser.retina ? 2 : 1;
        this.sprites[key] = element("canvas", { width: 2 * half * scale, height: 2 * half * scale });
        drawSymbol(this.sprites[key].getContext("2d"), half * scale, half * scale, this.radius * scale, status, high);
      }
      return this.sprites[key];
    },
    nearest(to) {
      let found = null;
      let minDistance = this.radius + 5;
      for (const { feature, point } of this.projected) {
        const distance = point.distanceTo(to);
        if (distance < minDistance && this.statuses.has(feature.status)) [found, minDistance] = [feature, distance];
      }
      return found;
    },
  });

  const areas = content.areas.map(({ rings, colour }) =>
    L.polygon(rings, { ...passive, color: colour, weight: 1, fillOpacity: 0.6 }).addTo(map));
  // The streets of a basemap must show through.
  map.on("baselayerchange", ({ layer }) =>
    areas.forEach((area) => area.setStyle({ fillOpacity: layer instanceof L.TileLayer ? 0.3 : 0.6 })));
  const overlays = content.overlays.map(({ paths, names, colour, size }) => names
    ? L.featureGroup(paths.flatMap((path, index) => !path ? [] : [
      L.circleMarker(path[0], { renderer, radius: size, color: size > 5 ? "#fff" : colour, weight: 1.5, fillColor: colour, fillOpacity: 1 })
        .bindTooltip(() => element("span", {}, names[index]))]))
    : L.polyline(paths.filter(Boolean), { ...passive, color: colour, weight: size }));
  const isBackdrop = (index) => content.overlays[index].size > 8;
  overlays.forEach((layer, index) => isBackdrop(index) && layer.addTo(map));
  content.pipes.forEach(({ paths, width }) =>
    L.polyline(paths, { ...passive, color: colours.pipe, weight: 0.4 + 3.4 * width }).addTo(map));
  content.markedPipes.forEach(({ paths, colour }, index) =>
    L.polyline(paths, { ...passive, color: colour, weight: 7 - 4 * index }).addTo(map));
  L.polyline(content.closedPipes, { ...passive, color: "#000", weight: 3, dashArray: "2 6" }).addTo(map);
  content.facilities.forEach(({ at, name, kind }) =>
    L.marker(at, { icon: L.divIcon({ className: `facility ${kind}`, iconSize: kind === "tanks" ? [15, 15] : [12, 12] }), keyboard: false })
      .bindTooltip(element("span", {}, name), { permanent: kind === "tanks" && content.facilities.length <= 8, direction: "top", offset: [0, -6] })
      .addTo(map));

  const namedPipes = new Map(content.namedPipes);
  const namedNodes = new Map(content.namedNodes);
  const highlight = L.layerGroup().addTo(map);
  map.on("popupclose", () => highlight.clearLayers());

  function open(feature) {
    L.popup({ minWidth: 320, maxWidth: 360, offset: [0, 0] }).setLatLng(feature.at).setContent(card(feature)).openOn(map);
    const mark = { ...passive, color: colours.highlight };
    const pipe = namedPipes.get(feature.pipe);
    const node = namedNodes.get(feature.node);
    if (pipe) L.polyline(pipe, { ...mark, weight: 9, opacity: 0.45 }).addTo(highlight);
    if (node) L.circleMarker(node, { ...mark, radius: 11, weight: 3, dashArray: "4 4" }).addTo(highlight);
  }

  overlays.forEach((layer, index) => content.overlays[index].names || layer.addTo(map));
  const symbols = new FeatureLayer().addTo(map);
  overlays.forEach((layer) => layer.addTo(map));
  document.querySelectorAll("#overlays input").forEach((box) => box.addEventListener("change", () => {
    const layer = overlays[box.value];
    if (!box.checked) layer.remove();
    else if (isBackdrop(box.value)) layer.addTo(map).bringToBack();
    else layer.addTo(map);
  }));
  map.on("click", ({ layerPoint }) => symbols.nearest(layerPoint) && open(symbols.nearest(layerPoint)));
  map.on("mousemove", ({ layerPoint }) => (map.getContainer().style.cursor = symbols.nearest(layerPoint) ? "pointer" : ""));

  const search = document.getElementById("search");
  const matches = document.getElementById("matches");
  const boxes = [...document.querySelectorAll("#filters input")];
  const shown = () => new Set(boxes.filter((box) => box.checked).map((box) => box.value));

  function choose(feature, item) {
    if (feature.at) {
      map.setView(feature.at, Math.max(map.getZoom(), content.schematic ? homeZoom + 1 : 16), { animate: false });
      open(feature);
    } else if (!item.querySelector(".card")) {
      item.append(card(feature));
    }
  }

  function list() {
    const wanted = search.value.trim().toLowerCase();
    const statuses = shown();
    const exact = (feature) => feature.id.toLowerCase() === wanted;
    const found = features
      .filter((feature) => statuses.has(feature.status) && [feature.id, feature.address].some((text) => text.toLowerCase().includes(wanted)))
      .sort((a, b) => exact(b) - exact(a));
    matches.replaceChildren(...found.slice(0, MAX_LISTED).map((feature) => {
      const item = element("li");
      item.append(element("button", { onclick: () => choose(feature, item) },
        icon(feature.status), feature.id, element("span", { className: "address" }, feature.address),
        element("span", { className: "count" }, feature.listText)));
      return item;
    }));
    if (!found.length || found.length > MAX_LISTED) matches.append(element("li", {}, found.length ? words.more : words.noMatch));
  }

  function filter() {
    map.closePopup();
    symbols.statuses = shown();
    symbols.redraw();
    list();
  }

  document.querySelectorAll("#filters canvas").forEach((canvas) => icon(canvas.dataset.status, canvas));
  boxes.forEach((box) => box.addEventListener("change", filter));
  search.addEventListener("input", list);
  search.addEventListener("keydown", (event) => event.key === "Enter" && matches.querySelector("button")?.click());
  filter();
}
