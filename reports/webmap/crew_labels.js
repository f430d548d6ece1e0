/* The texts of one drawing of the map. Each is left out if it would cover a symbol or an earlier text. */
function labelWriter(pen, theme, view) {
  "use strict";
  const CELL = 5;
  const NAME_SPACING = 280;
  const NAME_ASIDE = 19;
  const CLEARANCE = 10;
  const FONT = 'system-ui, "Segoe UI", Roboto, Arial, sans-serif';
  const taken = new Set();
  const named = new Map();

  function cellsOf(x, y, halfWidth, halfHeight) {
    const cells = [];
    for (let column = Math.round((x - halfWidth) / CELL); column <= Math.round((x + halfWidth) / CELL); column++) {
      for (let row = Math.round((y - halfHeight) / CELL); row <= Math.round((y + halfHeight) / CELL); row++) cells.push(column * 65536 + row);
    }
    return cells;
  }
  const take = (cells) => cells.forEach((cell) => taken.add(cell));
  const takeIfFree = (cells) => !cells.some((cell) => taken.has(cell)) && (take(cells), true);

  function measure(text, font) {
    Object.assign(pen, { font: `${font} ${FONT}`, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    return pen.measureText(text).width;
  }

  function writeWithHalo(text, x, y, angle, colour) {
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    Object.assign(pen, { lineWidth: 3, strokeStyle: theme.ground, fillStyle: colour });
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  return {
    reserve: ({ x, y }, halfWidth, halfHeight = halfWidth) => take(cellsOf(x, y, halfWidth, halfHeight)),

    /* Writes a boxed text against one side of a symbol, on the screen if there is room.
       It keeps well away from each of `others`, so that it cannot be taken for theirs. */
    beside({ x, y }, radius, text, { fill, ink, edge }, others) {
      const [halfWidth, halfHeight] = [measure(text, "bold 14px") / 2 + 4, 10];
      const [across, down] = [radius + CELL + halfWidth, radius + CELL + halfHeight];
      const isWhole = ([dx, dy]) => view.contains(L.bounds([x + dx - halfWidth, y + dy - halfHeight], [x + dx + halfWidth, y + dy + halfHeight]));
      const isClear = ([dx, dy]) => others.every((other) =>
        Math.abs(other.x - x - dx) > across + CLEARANCE || Math.abs(other.y - y - dy) > down + CLEARANCE);
      const side = [[across, 0], [-across, 0], [0, -down], [0, down]].sort((a, b) => isWhole(b) - isWhole(a))
        .find(([dx, dy]) => isClear([dx, dy]) && takeIfFree(cellsOf(x + dx, y + dy, halfWidth, halfHeight)));
      if (!side) return;
      const [centreX, centreY] = [x + side[0], y + side[1]];
      Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: 3 });
      // The stem shows which symbol the text belongs to.
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(centreX, centreY);
      pen.rect(centreX - halfWidth, centreY - halfHeight, 2 * halfWidth, 2 * halfHeight);
      pen.stroke();
      pen.fillRect(centreX - halfWidth, centreY - halfHeight, 2 * halfWidth, 2 * halfHeight);
      pen.fillStyle = ink;
      pen.fillText(text, centreX, centreY + 1);
    },

    /* Writes a street's name on its line or else beside it, wherever that is straight enough, on the screen and free. */
    along(line, name) {
      const width = measure(name, "600 13px");
      const lengths = [0];
      line.slice(1).forEach((point, index) => lengths.push(lengths[index] + point.distanceTo(line[index])));
      const pointAt = (length) => {
        const index = Math.max(1, lengths.findIndex((reached) => reached >= length));
        const share = (length - lengths[index - 1]) / (lengths[index] - lengths[index - 1] || 1);
        return line[index - 1].add(line[index].subtract(line[index - 1]).multiplyBy(share));
      };
      const written = named.get(name) ?? named.set(name, []).get(name);
      for (const aside of [0, -NAME_ASIDE, NAME_ASIDE]) {
        for (let start = 4; start + width < lengths[lengths.length - 1]; start += 12) {
          const [from, to] = [pointAt(start), pointAt(start + width)];
          if (!view.contains(from) || !view.contains(to) || from.distanceTo(to) < 0.97 * width) continue;
          const run = to.subtract(from);
          const at = (share) => from.add(run.multiplyBy(share)).add([-run.y * aside / width, run.x * aside / width]);
          const middle = at(0.5);
          if (written.some((other) => other.distanceTo(middle) < NAME_SPACING)) continue;
          const cells = [];
          for (let done = 0; done <= width; done += CELL) cells.push(...cellsOf(at(done / width).x, at(done / width).y, 4, 4));
          if (!takeIfFree(cells)) continue;
          written.push(middle);
          writeWithHalo(name, middle.x, middle.y, Math.atan(run.y / run.x), theme.ink);
        }
      }
    },

    /* Writes a small text on a point. */
    on({ x, y }, text) {
      if (takeIfFree(cellsOf(x, y, measure(text, "12px") / 2, 5))) writeWithHalo(text, x, y, 0, theme.faint);
    },
  };
}
