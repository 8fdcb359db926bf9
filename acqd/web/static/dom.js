// Building elements. A string only ever becomes a text node, so data cannot become markup.

const PROPERTIES = new Set(["value", "checked", "selected"]);

const shown = (children) =>
  children.flat(Infinity).filter((child) => child != null && child !== false);

/** el("button", {class: "primary", onclick}, "Save"). Null and false are left out. */
export function el(tag, attributes, ...children) {
  const node = document.createElement(tag);
  const isChild =
    attributes instanceof Node || Array.isArray(attributes) || typeof attributes !== "object";
  node.append(...shown(isChild ? [attributes, children] : children));
  for (const [name, value] of Object.entries((!isChild && attributes) || {})) {
    if (value == null) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (PROPERTIES.has(name)) node[name] = value;
    else if (name.startsWith("aria-")) node.setAttribute(name, value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  return node;
}

/** Replace a node's children. */
export function fill(node, ...children) {
  node.replaceChildren(...shown(children));
  return node;
}

/** Like fill, but equal content stays, and with it the focus and the selection. */
export function refill(node, ...children) {
  const fresh = fill(node.cloneNode(), children);
  if (!fresh.isEqualNode(node)) node.replaceChildren(...fresh.childNodes);
}

export const field = (name, control) => el("label", { class: "field" }, el("span", name), control);

/** options: values, or [value, text] pairs. */
export function select(options, value, onChange) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return el(
    "select",
    { value, onchange: (event) => onChange?.(event.target.value) },
    pairs.map(([key, text]) => el("option", { value: key }, text)),
  );
}

export const empty = (title, ...advice) =>
  el("div", { class: "empty" }, el("h2", title), el("p", advice));

/** pairs: [name, value]; those without a value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null);
  const fact = ([name, value]) => el("div", el("dt", name), el("dd", value));
  return el("dl", { class: "facts" }, known.map(fact));
}

/** columns: {title, cell(row), num}. rowAttributes(row) gives those of its <tr>. */
export function table(columns, rows, rowAttributes = () => ({})) {
  const align = (column) => ({ class: column.num ? "num" : null });
  const head = columns.map((column) => el("th", { scope: "col", ...align(column) }, column.title));
  const cells = (row) => columns.map((column) => el("td", align(column), column.cell(row)));
  const body = rows.map((row) => el("tr", rowAttributes(row), cells(row)));
  const whole = el("table", el("thead", el("tr", head)), el("tbody", body));
  return el("div", { class: "scroll" }, whole);
}

const stylesheets = new Map();

/** Load a view's CSS, once: await stylesheet(new URL("view.css", import.meta.url)). */
export function stylesheet(url) {
  const href = String(url);
  const load = (done) =>
    document.head.append(el("link", { rel: "stylesheet", href, onload: done, onerror: done }));
  if (!stylesheets.has(href)) stylesheets.set(href, new Promise(load));
  return stylesheets.get(href);
}
