// The page list.
"use strict";

const pages = JSON.parse(byId("data").textContent).map(
  ([id, title, verdict, accepted, slant, confidence, lines, concern, reason, codes], order) => ({
    id, title, verdict, accepted, slant, confidence, lines, reason, codes, order,
    concern: verdict === "failed" ? -1e9 : -concern - (verdict === "review" ? 1e3 : 0),
    text: fold(`${title} ${id} ${reason}`),
  }),
);

function card(page) {
  const hasView = page.verdict !== "failed" && page.verdict !== "skipped";
  const picture = hasView ? element("img", { loading: "lazy", alt: "", src: `../previews/${page.id}-thumb.jpg` }) : "";
  const facts = page.slant === null ? "" : `${page.slant.toFixed(0)}°, ${page.lines} lines`;
  const verdict = page.verdict === "skipped" ? "left out" : page.accepted && hasView ? "accepted" : page.verdict;
  return element(
    "li", { className: page.verdict },
    element("a", { href: hasView ? `pages/${page.id}.html` : `review.html#${page.id}` }, picture, page.title),
    element("p", {}, element("b", {}, verdict), facts),
    element("p", {}, page.reason),
  );
}

function matching() {
  const words = fold(byId("search").value).split(/\s+/);
  const verdict = byId("filter").value;
  const code = byId("code").value;
  const key = byId("sort").value;
  const way = byId("reverse").checked ? -1 : 1;
  const found = pages
    .filter((page) => !verdict || page.verdict === verdict || (verdict === "accepted" && page.accepted))
    .filter((page) => (!code || page.codes.includes(code)) && words.every((word) => page.text.includes(word)))
    .sort((a, b) => (a[key] === null) - (b[key] === null) || way * (a[key] - b[key]));
  byId("count").textContent = `${found.length} of ${pages.length} pages`;
  return found;
}

pagedList(byId("pages"), 120, matching, card);
