// The JSON API. Paths are relative to /api: get("runs", {limit: 20}).

/** `status` is the HTTP status, or 0 if the server did not answer. */
export class ApiError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** The address of a path, as for a download. Empty parameters are left out; arrays repeat. */
export function url(path, params = {}) {
  const address = new URL(`api/${path.replace(/^\/?(api\/)?/, "")}`, document.baseURI);
  for (const [name, values] of Object.entries(params ?? {})) {
    for (const value of [values].flat()) {
      if (value != null && value !== "") address.searchParams.append(name, value);
    }
  }
  return address.href;
}

export const get = (path, params, { signal } = {}) => request(url(path, params), { signal });

export function post(path, body = {}, { signal } = {}) {
  const headers = { "Content-Type": "application/json" };
  return request(url(path), { method: "POST", headers, body: JSON.stringify(body), signal });
}

export const api = { get, post, url };

async function request(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new ApiError("The server does not answer.", 0);
  }
  if (!response.ok) throw new ApiError(await refusal(response), response.status);
  return response.status === 204 ? null : response.json();
}

async function refusal(response) {
  const { detail } = await response.json().catch(() => ({})); // a proxy answers in HTML
  if (Array.isArray(detail)) {
    return detail.map((fault) => `${fault.loc.slice(1).join(".")}: ${fault.msg}`).join("; ");
  }
  return detail ?? `The server answered ${response.status} ${response.statusText}.`;
}
