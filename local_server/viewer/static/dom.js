// Builds elements. A string is always text and never markup.

/** `el("a.button", { href }, "Open")`. The attributes may be left out, and so may a false child. */
export function el(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag || "div");
  node.classList.add(...classes.filter(Boolean));
  return fill(node, children);
}

function svg(tag, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), children);
}

export function replace(node, ...children) {
  node.replaceChildren();
  return fill(node, children);
}

/** As `replace`, for children without listeners. It keeps what is alike, so that less is redrawn. */
export function update(node, ...children) {
  patch(node, el("", children));
}

/** Calls `build`, and gives the keyboard's focus to whatever takes the place of what had it. */
export function keepingFocus(node, build) {
  const stops = () => [...node.querySelectorAll("a, button, input, select, summary, [tabindex]")];
  const place = stops().indexOf(document.activeElement);
  build();
  stops()[Math.min(place, stops().length - 1)]?.focus({ preventScroll: true });
}

function patch(node, model) {
  const [present, wanted] = [[...node.childNodes], [...model.childNodes]];
  wanted.forEach((child, n) => {
    const old = present[n];
    if (!old) node.append(child);
    else if (old.isEqualNode(child)) return;
    else if (old instanceof Text && child instanceof Text) old.data = child.data;
    else if (old.cloneNode().isEqualNode(child.cloneNode())) patch(old, child);
    else old.replaceWith(child);
  });
  for (const spare of present.slice(wanted.length)) spare.remove();
}

function fill(node, children) {
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.entries(value).forEach((pair) => node.style.setProperty(...pair));
    else if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

export function card(title, hint, ...children) {
  const heading = el("header", el("h2", title), hint && el("p.hint", hint));
  const made = el("section.card", { "aria-label": title }, heading, children);
  made.classList.toggle("charted", Boolean(made.querySelector(":scope > .chart")));
  return made;
}

/** A heading that starts with ">" is a column of numbers. One with "?" is folded away on a phone. */
export function table(headings, rows, chosen = -1) {
  const kinds = headings.map(
    (heading) => (heading.includes(">") ? ".number" : "") + (heading.includes("?") ? ".wide" : ""),
  );
  const head = headings.map((heading, n) =>
    el(`${heading ? "th" : "td"}${kinds[n]}`, heading.replace(/^[>?]+/, "")),
  );
  const body = rows.map((cells, row) =>
    el(
      row === chosen ? "tr.chosen" : "tr",
      cells.map((cell, n) => el(`td${kinds[n]}`, cell)),
    ),
  );
  const folded = kinds.filter((kind) => kind.includes(".wide")).length;
  const more = `Show ${folded} more column${folded > 1 ? "s" : ""}`;
  return el(
    ".scroll",
    { tabindex: 0 }, // or the keyboard could not scroll it
    el("table", el("thead", el("tr", head)), el("tbody", body)),
    folded > 0 && el("button.unfold", el("span", more), el("span", "Show fewer columns")),
  );
}

// One listener serves every table, since `update` takes no children that have their own.
addEventListener("click", ({ target }) => {
  if (target.closest(".unfold")) document.documentElement.classList.toggle("unfolded");
});

/** Large figures, each a pair of its name and value. */
export function figures(...pairs) {
  const figure = ([name, value]) => el("", el("dt", name), el("dd", value));
  return el("dl.figures", pairs.filter(Boolean).map(figure));
}

export function empty(...words) {
  return el("p.empty", words);
}

export function warnings(texts) {
  const items = texts.map((text) => el("li", text));
  return items.length > 0 && el("ul.warnings", items);
}

const ICONS = {
  play: "M7 4l13 8-13 8z",
  pause: "M6 4h4v16H6zm8 0h4v16h-4z",
  back: "M6 5h2.5v14H6zm13 0v14l-10-7z",
  on: "M15.5 5H18v14h-2.5zM5 5v14l10-7z",
  theme: "M12 3a9 9 0 100 18 9 9 0 000-18zm0 2v14a7 7 0 010-14z",
};

export function icon(name) {
  const path = svg("path", { d: ICONS[name], "fill-rule": "evenodd" });
  return svg("svg", { viewBox: "0 0 24 24", class: "icon", "aria-hidden": true }, path);
}

export function iconButton(name, label, onclick) {
  return el("button.round", { "aria-label": label, title: label, onclick }, icon(name));
}
