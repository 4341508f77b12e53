// The search of all lines.
"use strict";

const lines = PAGES.flatMap(([page, title, hasView, own]) =>
  own.map(([suffix, text]) => ({ page, title, hasView, id: suffix && page + suffix, text, folded: fold(text) })),
);
let words = [];

function hit(line) {
  const isHit = (part) => words.some((word) => fold(part).includes(word));
  const parts = line.text.split(/( )/).map((part) => (isHit(part) ? element("mark", {}, part) : part));
  const place = line.hasView ? element("a", { href: `pages/${line.page}.html#${line.id ?? "lost"}` }, line.title) : line.title;
  return element(
    "li", {},
    element("p", { className: "quiet" }, place, line.id ? "" : ": this text has lost its line"),
    line.id ? element("img", { loading: "lazy", alt: "", src: `../lines/${line.page}/${line.id}.png` }) : "",
    element("p", { className: "text" }, element("bdi", {}, ...parts)),
  );
}

function matching() {
  const onlyLost = byId("only-lost").checked;
  words = fold(byId("query").value).split(/\s+/).filter(Boolean);
  const isWanted = (line) => !(onlyLost && line.id) && words.every((word) => line.folded.includes(word));
  const found = words.length || onlyLost ? lines.filter(isWanted) : [];
  byId("count").textContent = `${found.length} of ${lines.length} lines`;
  return found;
}

byId("only-lost").checked = location.hash === "#lost";
pagedList(byId("hits"), 50, matching, hit);
