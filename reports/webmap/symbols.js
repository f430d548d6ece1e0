/* Page elements and status symbols, which both maps use. */

/* Makes an element. A child that is a string becomes text, and never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const SYMBOL_CORNERS = {
  triangle: [[0, -1.35], [1.25, 0.9], [-1.25, 0.9]],
  diamond: [[0, -1.35], [1.2, 0], [0, 1.35], [-1.2, 0]],
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
};

/* Draws a symbol of the palette on a canvas. */
function drawShape(pen, x, y, radius, symbol, outline) {
  pen.beginPath();
  if (symbol.shape in SYMBOL_CORNERS) {
    SYMBOL_CORNERS[symbol.shape].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
    pen.closePath();
  } else {
    pen.arc(x, y, radius * 0.9, 0, 2 * Math.PI);
  }
  pen.fillStyle = symbol.colour;
  pen.fill();
  pen.lineWidth = radius / 7;
  pen.strokeStyle = outline;
  pen.stroke();
}
