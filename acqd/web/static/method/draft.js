// The method being edited. Unsaved changes are kept in the browser until saved or discarded.

const PREFIX = "acqd method draft ";

/** A path is a list of keys, such as ["compounds", 0, "window_s"]. */
export const valueAt = (table, path) => path.reduce((inner, key) => inner?.[key], table);

/** As the server's messages spell a path: compounds[1].window_s. */
export const keyOf = (path) =>
  path.map((key) => (typeof key === "number" ? `[${key + 1}]` : `.${key}`)).join("").slice(1);

/** Undefined removes the key, and with it each table or list that is left empty. */
export function put(table, [key, ...rest], value) {
  if (rest.length) {
    const inner = table[key] ?? (typeof rest[0] === "number" ? [] : {});
    put(inner, rest, value);
    value = Object.keys(inner).length || Array.isArray(table) ? inner : undefined;
  }
  if (value !== undefined) table[key] = value;
  else if (Array.isArray(table)) table.splice(key, 1);
  else delete table[key];
}

const sorted = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;

export class Draft {
  /** `onChange(rebuild)`: with `rebuild`, the fields no longer show what the draft holds. */
  constructor(current, onChange) {
    const { id, instrument, name, started } = current.run;
    this.current = current;
    this.onChange = onChange;
    this.key = `${PREFIX}${id} ${instrument} ${name} ${started}`;
    const kept = JSON.parse(localStorage.getItem(this.key));
    this.method = kept?.method ?? structuredClone(current.method);
    this.text = kept?.text ?? null; // TOML that was typed and has not yet been found valid
    this.basedOn = kept ? kept.basedOn : current.version;
  }

  get dirty() {
    const same = JSON.stringify(this.method, sorted) === JSON.stringify(this.current.method, sorted);
    return this.text !== null || !same;
  }

  /** What the API takes. */
  get body() {
    const form = this.text === null ? { method: this.method } : { toml: this.text };
    return { run: this.current.run.id, ...form };
  }

  get(path) {
    return valueAt(this.method, path);
  }

  set(path, value, rebuild = false) {
    this.setAll([[path, value]], rebuild);
  }

  setAll(pairs, rebuild = true) {
    for (const [path, value] of pairs) put(this.method, path, value);
    this.keep();
    this.onChange(rebuild);
  }

  add(path, row) {
    this.set([...path, this.get(path)?.length ?? 0], row, true);
  }

  type(text) {
    this.text = text;
    this.keep();
    this.onChange(false);
  }

  /** Take a whole method in place of what is there. */
  adopt(method) {
    this.method = structuredClone(method);
    this.text = null;
    this.keep();
  }

  keep() {
    const { method, text, basedOn } = this;
    if (!this.dirty) return this.forget();
    const { id, name } = this.current.run;
    localStorage.setItem(this.key, JSON.stringify({ method, text, basedOn, id, name }));
  }

  forget() {
    this.basedOn = this.current.version;
    localStorage.removeItem(this.key);
  }

  /** The unsaved changes to other runs: {id, name, method, forget}. */
  others() {
    return Object.keys(localStorage)
      .filter((key) => key.startsWith(PREFIX) && key !== this.key)
      .map((key) => ({
        ...JSON.parse(localStorage.getItem(key)),
        forget: () => localStorage.removeItem(key),
      }));
  }
}
