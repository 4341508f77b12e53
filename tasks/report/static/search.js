// The search of all lines. Only a screenful of hits is built at a time, and all text goes in as text.
"use strict";

const STEP = 50;
const byId = (id) => document.getElementById(id);
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("ς", "σ").replaceAll("’", "'");
const lines = PAGES.flatMap(([page, title, hasView, own]) =>
  own.map(([suffix, text]) => ({ page, title, hasView, id: suffix && page + suffix, text, folded: fold(text) })),
);
let words = [];
let matching = [];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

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

function showMore() {
  const list = byId("hits");
  list.append(...matching.slice(list.children.length, list.children.length + STEP).map(hit));
  byId("more").hidden = list.children.length >= matching.length;
}

function update() {
  const onlyLost = byId("only-lost").checked;
  words = fold(byId("query").value).split(/\s+/).filter(Boolean);
  const isWanted = (line) => !(onlyLost && line.id) && words.every((word) => line.folded.includes(word));
  matching = words.length || onlyLost ? lines.filter(isWanted) : [];
  byId("count").textContent = `${matching.length} of ${lines.length} lines`;
  byId("hits").replaceChildren();
  showMore();
}

byId("only-lost").checked = location.hash === "#lost";
byId("controls").addEventListener("input", update);
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", showMore);
window.addEventListener("pageshow", update); // after the browser has restored the controls
