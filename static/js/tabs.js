// Shows one part of a long page at a time. Without this, the parts stand one below the other.

const links = [...document.querySelectorAll("[data-tabs] a")];
const panelOf = (link) => document.querySelector(link.hash);

function show(chosen) {
  for (const link of links) {
    panelOf(link).hidden = link !== chosen;
    link.ariaCurrent = link === chosen ? "true" : null;
  }
}

/** A link may lead to anything within a part. */
function followAddress() {
  const target = document.getElementById(location.hash.slice(1));
  const holder = target && links.find((link) => panelOf(link).contains(target));
  if (!holder) return false;
  show(holder);
  target.scrollIntoView();
  return true;
}

for (const link of links) {
  link.addEventListener("click", (event) => {
    // The address stays, because its fragment may be a scanned label's data.
    event.preventDefault();
    show(link);
    history.replaceState({ tab: link.hash }, "");
  });
}
addEventListener("hashchange", followAddress);
const remembered = links.find((link) => link.hash === history.state?.tab);
// A reading that has just been saved is looked for among the readings.
const usual = links[new URLSearchParams(location.search).has("saved") ? 1 : 0];
if (remembered || !followAddress()) show(remembered ?? usual);
