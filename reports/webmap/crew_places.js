/* The hydrants, streets and addresses on the map's plane, and the distances between them.
   A point is in pixels at zoom 0, so that drawing it at any zoom takes one multiplication. */
function locatePlaces(map, content) {
  "use strict";
  // What has the same name and lies farther apart than this is two places, as in two villages.
  const SAME_STREET_M = 500;
  const SAME_ADDRESS_M = 60;
  const project = (at) => map.project(at, 0);
  const metres = (from, to) => map.distance(map.unproject(from, 0), map.unproject(to, 0));
  const gap = (one, other) => L.point(
    Math.max(0, one.min.x - other.max.x, other.min.x - one.max.x), Math.max(0, one.min.y - other.max.y, other.min.y - one.max.y));

  function splitStreet({ name, lines }) {
    const parts = lines.map((line) => line.map(project)).map((line) => ({ kind: "street", name, lines: [line], bounds: L.bounds(line) }));
    if (!name) return parts;
    return parts.reduce((streets, part) => {
      const isNear = ({ bounds }) => metres(bounds.min, bounds.min.add(gap(bounds, part.bounds))) < SAME_STREET_M;
      const near = streets.filter(isNear);
      for (const { lines: more, bounds } of near) {
        part.lines = part.lines.concat(more);
        part.bounds.extend(bounds.min).extend(bounds.max);
      }
      return [...streets.filter((street) => !near.includes(street)), part];
    }, []);
  }

  const byName = new Map();
  for (const [name, at] of content.addresses) {
    const point = project(at);
    const namesakes = byName.get(name) ?? byName.set(name, []).get(name);
    if (!namesakes.some((other) => metres(other.point, point) < SAME_ADDRESS_M)) namesakes.push({ kind: "address", name, point });
  }
  const hydrants = content.hydrants.map((hydrant) => ({ ...hydrant, kind: "hydrant", name: hydrant.id, point: hydrant.at && project(hydrant.at) }));
  const placed = hydrants.filter((hydrant) => hydrant.point);

  /* The point of a place that is closest to another point. */
  function closestPoint(place, to) {
    if (!place.lines) return place.point;
    let closest = place.lines[0][0];
    for (const line of place.lines) {
      for (let index = 1; index < line.length; index++) {
        const point = L.LineUtil.closestPointOnSegment(to, line[index - 1], line[index]);
        if (point.distanceTo(to) < closest.distanceTo(to)) closest = point;
      }
    }
    return closest;
  }

  /* Up to `count` of the hydrants that pass a test, the nearest to a place first. */
  function nearest(place, count, isWanted = () => true) {
    const found = [];
    for (const hydrant of placed) {
      if (hydrant === place || !isWanted(hydrant)) continue;
      const { point } = hydrant;
      const limit = found[count - 1]?.apart ?? Infinity;
      if (place.bounds && gap(place.bounds, { min: point, max: point }).distanceTo([0, 0]) >= limit) continue;
      const apart = closestPoint(place, point).distanceTo(point);
      if (apart >= limit) continue;
      found.push({ hydrant, apart });
      found.sort((a, b) => a.apart - b.apart).splice(count);
    }
    return found.map(({ hydrant }) => hydrant);
  }

  return {
    hydrants, placed, project, metres, closestPoint, nearest,
    streets: content.streets.flatMap(splitStreet),
    addresses: [...byName.values()].flat(),
    distance: (place, hydrant) => metres(closestPoint(place, hydrant.point), hydrant.point),
  };
}
