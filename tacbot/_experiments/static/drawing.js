// Figures in SVG. As with `el`, a string is always text and never markup.

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}

export function drawing(label, width, height, ...children) {
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label };
  return shape("svg", { ...attributes, class: "drawing" }, children);
}

export const label = (x, y, anchor, text) => shape("text", { x, y, "text-anchor": anchor }, text);
