/* The choice of basemap. No server is asked for anything until the reader picks one. Returns the control. */
function offerBasemaps(map, own, words) {
  "use strict";
  const TILE_OPTIONS = { maxZoom: 21, opacity: 0.55 };
  const WMTS_PARTS = { tilematrix: "z", tilecol: "x", tilerow: "y" };
  // Leaflet takes names and credits as HTML.
  const asHtml = (text) => Object.assign(document.createElement("span"), { textContent: text }).innerHTML;

  /* The layer for an XYZ or WMS address, or null. basemap.py holds an option to the same rules. */
  function layerFor(typed, credit) {
    const address = typed.trim().replace(/%7[BD]/gi, decodeURIComponent)
      .replace(/\$?{(-?\w+)}/g, (_, part) => `{${WMTS_PARTS[part.toLowerCase()] ?? part.toLowerCase()}}`);
    let url;
    try {
      url = new URL(address);
    } catch {
      return null;
    }
    if (!/^https?:$/.test(url.protocol) || url.username || /[{}]/.test(address.replace(/{([zxsr]|-?y)}/g, ""))) return null;
    const options = { ...TILE_OPTIONS, attribution: asHtml(credit || url.hostname) };
    if ([/{z}/, /{x}/, /{-?y}/].every((part) => part.test(address))) return L.tileLayer(address, { ...options, maxNativeZoom: 18 });
    const wms = { format: "image/png" };
    for (const [key, value] of [...url.searchParams]) {
      const name = key.toLowerCase();
      if (["layers", "styles", "format", "version", "transparent"].includes(name)) wms[name] = value;
      // Leaflet sets the others of these for each tile. What is left, such as a key, stays in the address.
      if (name in wms || ["service", "request", "bbox", "width", "height", "srs", "crs"].includes(name)) url.searchParams.delete(key);
    }
    url.hash = "";
    return wms.layers ? L.tileLayer.wms(url.href.replace(/\?$/, ""), { ...wms, ...options }) : null;
  }

  const none = L.layerGroup().addTo(map);
  const control = L.control.layers({ [asHtml(words.noBasemap)]: none }, null, { collapsed: false }).addTo(map);
  const offered = [none];
  const notice = Object.assign(document.createElement("p"), { className: "basemap-notice", role: "status" });

  function offer(layer, name) {
    let hasTiles = false;
    layer.on("tileload", () => (hasTiles = true, notice.textContent = ""));
    layer.on("tileerror", () => hasTiles || !map.hasLayer(layer) || (notice.textContent = words.noTiles));
    layer.on("remove", () => (notice.textContent = ""));
    offered.push(layer);
    control.addBaseLayer(layer, asHtml(name));
    return layer;
  }

  const nameOf = (address, layer) => [new URL(address.trim()).hostname, layer.wmsParams?.layers].filter(Boolean).join(": ");
  const ownLayer = own && layerFor(own.address, own.credit);
  if (ownLayer) offer(ownLayer, nameOf(own.address, ownLayer));
  // OpenStreetMap's terms ask for a Referer, which a page that is opened as a file cannot send.
  if (location.protocol.startsWith("http")) {
    const attribution = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
    const options = { ...TILE_OPTIONS, attribution, maxNativeZoom: 19, referrerPolicy: "origin" };
    offer(L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", options), "OpenStreetMap");
  }

  const field = Object.assign(document.createElement("input"), {
    type: "text", id: "basemap-address", placeholder: words.basemapAddress, ariaLabel: words.basemapAddress, title: words.addressRule,
  });
  const form = document.createElement("form");
  let pasted = null;
  form.append(field, notice);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const layer = layerFor(field.value, "");
    notice.textContent = layer ? "" : words.addressRule;
    if (!layer) return;
    offered.forEach((other) => other.remove());
    if (pasted) control.removeLayer(pasted);
    pasted = offer(layer, nameOf(field.value, layer)).addTo(map);
  });
  control.getContainer().append(form);
  return control;
}
