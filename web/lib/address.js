// The page's address holds the whole state of a view: `#/jobs/ID/spectra?quantity=omega`.

/** The key of the read-only link by which the page was opened, if it was. */
export const shareKey = new URLSearchParams(location.search).get("share");

function split() {
  const [path, query = ""] = location.hash.slice(1).split("?");
  return { path, query: new URLSearchParams(query) };
}

/** The segments of the path, still percent-encoded. */
export function segments() {
  return split().path.split("/").filter(Boolean);
}

/** @param {string} name */
export function option(name) {
  return split().query.get(name) ?? "";
}

/**
 * @param {string} path
 * @param {Record<string, string>} options Empty ones are left out.
 */
export function href(path, options = {}) {
  const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value)).toString();
  return `#${path}${query && "?"}${query}`;
}

/**
 * Changes options without adding to the browser's history. An empty value removes one.
 * @param {Record<string, string>} changes
 */
export function setOptions(changes) {
  const { path, query } = split();
  history.replaceState(history.state, "", href(path, { ...Object.fromEntries(query), ...changes }));
}

/** Forgets every plot's zoom, which means nothing once the axes show something else. */
export function clearZooms() {
  const zooms = [...split().query.keys()].filter((name) => name.startsWith("zoom."));
  setOptions(Object.fromEntries(zooms.map((name) => [name, ""])));
}
