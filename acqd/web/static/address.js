// A view's state lives in the hash: #/run?id=12. Parameters are plain objects of strings.

export function current() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  return { view: view || "live", params: Object.fromEntries(new URLSearchParams(query)) };
}

/** The href of a view. Null, false and empty parameters are left out. */
export function link(view, params = {}) {
  const given = ([, value]) => value != null && value !== "" && value !== false;
  const query = String(new URLSearchParams(Object.entries(params).filter(given)));
  return `#/${view}${query && "?"}${query}`;
}

/** Show a view anew, as a click on its link would. */
export function go(view, params) {
  location.hash = link(view, params);
}

/** Merge changes into the address without showing the view anew. `push` makes Back undo them. */
export function update(changes, { push = false } = {}) {
  const { view, params } = current();
  const address = link(view, { ...params, ...changes });
  if (address !== location.hash) history[push ? "pushState" : "replaceState"](null, "", address);
  dispatchEvent(new Event("addressupdate"));
}
