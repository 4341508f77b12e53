// The page list. Only a screenful of cards is built at a time, and all text goes in as text.
"use strict";

const STEP = 120;
const byId = (id) => document.getElementById(id);
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const pages = JSON.parse(byId("data").textContent).map(
  ([id, title, verdict, slant, confidence, lines, concern, reason, codes], order) => ({
    id, title, verdict, slant, confidence, lines, reason, codes, order,
    concern: verdict === "failed" ? -1e9 : -concern - (verdict === "review" ? 1e3 : 0),
    text: fold(`${title} ${id} ${reason}`),
  }),
);
let matching = [];

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function card(page) {
  const hasView = page.verdict !== "failed" && page.verdict !== "skipped";
  const picture = () => element("img", { loading: "lazy", alt: "", src: `../previews/${page.id}-thumb.jpg` });
  const facts = page.slant === null ? "" : `${page.slant.toFixed(0)}°, ${page.lines} lines`;
  return element(
    "li", { className: page.verdict },
    hasView ? element("a", { href: `pages/${page.id}.html` }, picture(), page.title) : element("span", {}, page.title),
    element("p", {}, element("b", {}, page.verdict), facts),
    element("p", {}, page.reason),
  );
}

function showMore() {
  const list = byId("pages");
  const cards = matching.slice(list.children.length, list.children.length + STEP).map(card);
  list.append(...cards);
  byId("more").hidden = list.children.length >= matching.length;
  return cards;
}

function update() {
  const words = fold(byId("search").value).split(/\s+/);
  const verdict = byId("filter").value;
  const code = byId("code").value;
  const key = byId("sort").value;
  const way = byId("reverse").checked ? -1 : 1;
  matching = pages
    .filter((page) => (!verdict || page.verdict === verdict) && (!code || page.codes.includes(code)))
    .filter((page) => words.every((word) => page.text.includes(word)))
    .sort((a, b) => (a[key] === null) - (b[key] === null) || way * (a[key] - b[key]));
  byId("count").textContent = `${matching.length} of ${pages.length} pages`;
  byId("pages").replaceChildren();
  showMore();
}

byId("controls").addEventListener("input", update);
byId("controls").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", () => showMore()[0].querySelector("a")?.focus());
window.addEventListener("pageshow", update); // after the browser has restored the controls
