/* The fire service's map: its search box, list of hydrants and buttons. Users' text only ever becomes text nodes. */
function showCrewMap(content) {
  "use strict";
  const { symbology, words, schematic } = content;
  const MAX_MATCHES = 30;
  const MAX_UNPLACED = 200;
  const NEAREST_COUNT = 5;
  // A street's list has every hydrant within this distance, up to a greatest number.
  const ALONG_STREET = { metres: 25, count: 40 };
  const TAP_RADIUS_PIXELS = 26;
  const LEAST_VIEW_M = 160;
  const byId = (id) => document.getElementById(id);
  const [search, matches, sheet, listed, about] = ["search", "matches", "sheet", "listed", "about"].map(byId);
  const fill = (text, values) => text.replace(/{(\w+)}/g, (_, name) => values[name]);
  const caption = (text, tag = "p") => element(tag, { className: "caption" }, text);
  const shortText = ({ flow, use }) => (flow === null ? symbology[use].label : `${flow} l/min`);
  const distanceText = (metres) => (Math.round(metres) < 1000 ? `${Math.round(metres)} m`
    : `${(metres / 1000).toLocaleString(document.documentElement.lang, { maximumFractionDigits: 1 })} km`);

  document.body.classList.add("running");
  const map = L.map("map", {
    ...(schematic ? { crs: L.CRS.Simple, minZoom: -12, maxZoom: 4 } : { minZoom: 2, maxZoom: 21 }),
    zoomControl: false, zoomSnap: 0.25, trackResize: false,
  });
  map.attributionControl.setPrefix(false);
  const places = locatePlaces(map, content);
  // The place that the list measures from, and the hydrants in that list.
  let [origin, nearby] = [null, []];
  let find = null;
  let positionRequest = null;

  function fit(points) {
    const bounds = L.bounds(points);
    const corners = [bounds.min, bounds.max].map((corner) => map.unproject(corner, 0));
    const centre = bounds.getCenter();
    const leastSpan = LEAST_VIEW_M / places.metres(centre, centre.add([1e-4, 0])) * 1e-4;
    map.invalidateSize({ animate: false });
    const maxZoom = Math.log2(Math.max(1, Math.min(map.getSize().x, map.getSize().y)) / leastSpan);
    map.fitBounds(corners, { paddingTopLeft: [30, 36], paddingBottomRight: [70, 24], maxZoom, animate: false });
  }

  /* The points that the first view holds. A stray hydrant must not shrink the town to a dot. */
  function homePoints() {
    const points = places.placed.map(({ point }) => point);
    if (!points.length) return places.streets.flatMap(({ bounds }) => [bounds.min, bounds.max]);
    const [xs, ys] = ["x", "y"].map((axis) => Float64Array.from(points, (point) => point[axis]).sort());
    const cut = Math.floor(points.length / 50);
    const most = L.bounds([xs[cut], ys[cut]], [xs[xs.length - 1 - cut], ys[ys.length - 1 - cut]]);
    return points.filter((point) => point.distanceTo(most.getCenter()) <= 2 * most.min.distanceTo(most.max));
  }

  function icon(use, canvas = element("canvas")) {
    canvas.dataset.use = use;
    canvas.width = canvas.height = 96;
    drawShape(canvas.getContext("2d"), 48, 51, 31, symbology[use], getComputedStyle(document.body).color);
    return canvas;
  }

  function hydrantRow(hydrant, onclick, from = null) {
    const { id, address, use, flow, remark, point } = hydrant;
    const distance = from && from !== hydrant ? [element("b", { className: "distance" }, distanceText(places.distance(from, hydrant))), " "] : [];
    const remarks = [remark, point ? "" : words.noPosition].filter(Boolean);
    const row = element("button", { type: "button", className: "row", onclick }, icon(use),
      element("span", { className: "what" }, ...distance, element("span", { className: "id" }, id), element("small", {}, address),
        ...remarks.map((text) => element("small", { className: "remark" }, text))),
      element("span", { className: `use ${use}` }, element("b", {}, shortText(hydrant)), flow === null ? "" : symbology[use].label));
    return Object.assign(row, { hydrant });
  }

  function openSheet(heading, ...children) {
    positionRequest = null;
    sheet.querySelector("h2").textContent = heading;
    listed.replaceChildren(...children);
    matches.hidden = about.hidden = true;
    sheet.hidden = false;
    document.body.classList.add("listing");
    listed.scrollTop = 0;
  }

  function forgetOrigin() {
    [origin, nearby] = [null, []];
    mark();
  }

  function closeSheet() {
    positionRequest = null;
    sheet.hidden = true;
    document.body.classList.remove("listing");
    forgetOrigin();
  }

  function nearestTo(place) {
    if (!place.lines) return places.nearest(place, NEAREST_COUNT);
    return places.nearest(place, ALONG_STREET.count)
      .filter((hydrant, index) => index < NEAREST_COUNT || places.distance(place, hydrant) <= ALONG_STREET.metres);
  }

  /* Lists the hydrants near a place. If none of them can be used, the nearest that can is added. */
  function listNearby(place) {
    const row = (hydrant) => hydrantRow(hydrant, () => {
      highlight(hydrant);
      fit([places.closestPoint(place, hydrant.point), hydrant.point]);
    }, place);
    const isUsable = ({ use }) => use === "usable";
    const farther = [place, ...nearby].some(isUsable) ? [] : places.nearest(place, 1, isUsable);
    const measured = { hydrant: words.fromHydrant, street: words.fromStreet }[place.kind] ?? words.fromPoint;
    openSheet(place.name,
      ...(place.kind === "hydrant" ? [row(place)] : []),
      caption(nearby.length ? measured : words.noHydrants), ...nearby.map(row),
      ...farther.flatMap((hydrant) => [caption(words.nearestUsable), row(hydrant)]),
      ...(words.unplaced ? [caption(words.unplaced)] : []));
  }

  function highlight(hydrant) {
    for (const row of listed.querySelectorAll(".row")) {
      row.setAttribute("aria-current", row.hydrant === hydrant);
      if (row.hydrant === hydrant) row.scrollIntoView({ block: "nearest" });
    }
    mark(origin, hydrant);
  }

  function choose(place, keepZoom = false) {
    search.blur();
    if (!place.point && !place.lines) {
      forgetOrigin();
      return openSheet(place.name, hydrantRow(place, null));
    }
    [origin, nearby] = [place, nearestTo(place)];
    listNearby(place);
    highlight(place.kind === "hydrant" ? place : null);
    if (keepZoom) return keepInView(place.point);
    fit(place.lines ? [place.bounds.min, place.bounds.max] : [place, ...nearby.slice(0, 3)].map(({ point }) => point));
  }

  function keepInView(point) {
    map.invalidateSize({ pan: false });
    map.panInside(map.unproject(point, 0), { padding: [70, 50], animate: false });
  }

  /* Shows a tapped hydrant. A chosen place stays chosen, so that the distance is from there. */
  function tapAt(point) {
    const [hydrant] = places.nearest({ point }, 1);
    matches.hidden = true;
    search.blur();
    if (!hydrant || hydrant.point.distanceTo(point) * 2 ** map.getZoom() > TAP_RADIUS_PIXELS) return;
    if (!origin || origin.kind === "hydrant") return choose(hydrant, true);
    nearby = [...new Set([...nearby, hydrant])].sort((a, b) => places.distance(origin, a) - places.distance(origin, b));
    listNearby(origin);
    highlight(hydrant);
  }

  function matchRow(place, _, shown) {
    if (place.kind === "hydrant") return element("li", {}, hydrantRow(place, () => choose(place)));
    const hasNamesake = shown.some((other) => other !== place && other.kind === place.kind && other.name === place.name);
    const [hydrant] = hasNamesake ? places.nearest(place, 1) : [];
    const details = [place.lines && words.street, hydrant && fill(words.near, { id: [hydrant.id, hydrant.address].filter(Boolean).join(", ") })];
    return element("li", {}, element("button", { type: "button", className: "row", onclick: () => choose(place) },
      element("span", { className: "what" }, element("b", {}, place.name), element("small", {}, details.filter(Boolean).join(" · ")))));
  }

  /* Lists what matches the search box, and returns the one place that it can only mean. */
  function listMatches() {
    find ??= indexPlaces(places);
    byId("clear").hidden = !search.value;
    matches.hidden = !search.value.trim();
    if (matches.hidden) return null;
    const { places: found, certain, lacksNumber } = find(search.value);
    const note = (isDue, text) => (isDue ? [caption(text, "li")] : []);
    matches.replaceChildren(...note(lacksNumber, words.noNumber), ...note(!found.length, words.noMatch),
      ...found.slice(0, MAX_MATCHES).map(matchRow), ...note(found.length > MAX_MATCHES, words.more));
    matches.scrollTop = 0;
    return certain;
  }

  function locate() {
    forgetOrigin();
    openSheet(words.myPosition, caption(words.locating));
    // An answer that comes after the reader has gone on to something else is dropped.
    const request = (positionRequest = {});
    const refuse = () => request === positionRequest && openSheet(words.myPosition, caption(words.notLocated));
    if (!navigator.geolocation) return refuse();
    navigator.geolocation.getCurrentPosition(({ coords: { latitude, longitude, accuracy } }) => {
      if (request !== positionRequest) return;
      const name = fill(words.located, { time: new Date().toTimeString().slice(0, 5), distance: distanceText(accuracy) });
      choose({ kind: "position", name, accuracy, point: places.project([latitude, longitude]) });
    }, refuse, { enableHighAccuracy: true, timeout: 20000 });
  }

  function listUnplaced() {
    const unplaced = places.hydrants.filter(({ point }) => !point);
    forgetOrigin();
    openSheet(words.withoutPosition, ...unplaced.slice(0, MAX_UNPLACED).map((hydrant) => hydrantRow(hydrant, null)),
      ...(unplaced.length > MAX_UNPLACED ? [caption(words.searchForMore)] : []));
  }

  const home = homePoints();
  if (home.length) fit(home);
  else map.setView([0, 0], 2);
  const mark = drawPlaces(map, places, symbology, shortText);
  L.control.scale({ imperial: false }).addTo(map);
  if (!schematic) byId("basemaps").append(offerBasemaps(map, content.basemap, words).getContainer());
  new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(byId("map"));
  map.on("click", ({ latlng }) => tapAt(places.project(latlng)));
  map.on("contextmenu", ({ latlng }) => choose({ kind: "position", name: words.chosenPlace, point: places.project(latlng) }, true));

  search.addEventListener("input", listMatches);
  search.addEventListener("focus", listMatches);
  byId("finder").addEventListener("submit", (event) => {
    event.preventDefault();
    const certain = listMatches();
    if (certain) choose(certain);
    else search.blur();
  });
  const actions = {
    clear: () => ((search.value = ""), search.focus(), listMatches()),
    "close-sheet": closeSheet,
    "open-about": () => (about.hidden = !about.hidden),
    "close-about": () => (about.hidden = true),
    "zoom-in": () => map.zoomIn(),
    "zoom-out": () => map.zoomOut(),
    "list-unplaced": listUnplaced,
    locate,
  };
  Object.entries(actions).forEach(([id, action]) => byId(id)?.addEventListener("click", action));

  const drawIcons = () => document.querySelectorAll("canvas[data-use]").forEach((canvas) => icon(canvas.dataset.use, canvas));
  drawIcons();
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => (drawIcons(), map.fire("moveend")));
  document.querySelectorAll("[data-count]").forEach((count) =>
    (count.textContent = places.hydrants.filter(({ use }) => use === count.dataset.count).length));
  const unplacedCount = places.hydrants.length - places.placed.length;
  Object.assign(byId("list-unplaced"), { hidden: !unplacedCount, textContent: `${words.withoutPosition} (${unplacedCount})` });
  if (unplacedCount && !places.placed.length) listUnplaced();
}
