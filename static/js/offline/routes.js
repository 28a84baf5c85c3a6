// The portal's addresses that the field page can stand in for.

export const FIELD_PAGE = "/offline/";

export function routeOf(path) {
  const drive = /^\/(?:t|drives)\/(\d{8})\/?$/.exec(path);
  if (drive) return { view: "drive", driveId: Number(drive[1]) };
  const list = /^\/drives\/(\d{8})\/checklists\/new\/(fitting|inspection|bush_recheck)\/$/.exec(path);
  if (list) return { view: "checklist", driveId: Number(list[1]), checklist: list[2] };
  const view = { "/": "rounds", "/rounds/": "rounds", "/drives/": "drives", "/search/": "drives", queue: "queue" }[path];
  return view ? { view } : null;
}

/** A link that opens at once, without first waiting for the server. */
export const fieldLink = (path, query = {}, hash = "") => `${FIELD_PAGE}?${new URLSearchParams({ ...query, at: path })}${hash}`;
