// The search of all lines, by the rules of `deslant search`. It also finds the parts of words.
"use strict";

const { spellings, tolerantFrom } = JSON.parse(byId("data").textContent);
const keysOf = (text) =>
  text.normalize("NFKD").toLowerCase().replace(/./gu, (own) => spellings[own] ?? own).replace(/[^\p{L}\p{N}\s]/gu, "").match(/\S+/g) ?? [];
const lines = PAGES.flatMap(([page, title, hasView, own]) =>
  own.map(([suffix, text, whole]) => ({ page, title, hasView, id: suffix && page + suffix, text, whole })),
);
const holders = new Map(); // the lines that hold each word
for (const line of lines) {
  for (const key of keysOf(`${line.text} ${line.whole}`)) (holders.get(key) ?? holders.set(key, []).get(key)).push(line);
}
// A part of a longer word ranks after the word itself, and before one with a wrong letter.
const PART = 0.5;
let marked = new Set();

// The letters that must change, or Infinity if they are more than `most`.
function distance(word, other, most) {
  if (Math.abs(word.length - other.length) > most) return Infinity;
  let row = Array.from({ length: other.length + 1 }, (_, at) => at);
  for (let done = 0; done < word.length && Math.min(...row) <= most; done++) {
    const next = [done + 1];
    for (let at = 0; at < other.length; at++) next.push(Math.min(next[at] + 1, row[at + 1] + 1, row[at] + (word[done] !== other[at])));
    row = next;
  }
  return row.at(-1) <= most ? row.at(-1) : Infinity;
}

// The lines that hold this word or one like it, with how far that is from it.
function linesWith(word) {
  const most = byId("exact").checked || /\d/.test(word) ? 0 : tolerantFrom.filter((least) => word.length >= least).length;
  const found = new Map();
  for (const [key, own] of holders) {
    const wrong = key === word ? 0 : key.includes(word) ? PART : most ? distance(word, key, most) : Infinity;
    if (wrong === Infinity) continue;
    marked.add(key);
    for (const line of own) found.set(line, Math.min(wrong, found.get(line) ?? Infinity));
  }
  return found;
}

function hit([line, wrong]) {
  const words = line.text.split(/( )/);
  const isHit = (word, at) => keysOf(at === words.length - 1 ? `${word} ${line.whole}` : word).some((key) => marked.has(key));
  const place = line.hasView ? element("a", { href: `pages/${line.page}.html#${line.id ?? "lost"}` }, line.title) : line.title;
  return element(
    "li", {},
    element("p", { className: "quiet" }, place, wrong >= 1 ? " (similar)" : "", line.id ? "" : ": this text has lost its line"),
    line.id ? element("img", { loading: "lazy", alt: "", src: `../lines/${line.page}/${line.id}.png` }) : "",
    element("p", { className: "text" }, element("bdi", {}, ...words.map((word, at) => (isHit(word, at) ? element("mark", {}, word) : word)))),
  );
}

function matching() {
  marked = new Set();
  const onlyLost = byId("only-lost").checked, wanted = keysOf(byId("query").value).map(linesWith);
  const found = (wanted.length || onlyLost ? lines : [])
    .filter((line) => !(onlyLost && line.id) && wanted.every((own) => own.has(line)))
    .map((line) => [line, wanted.reduce((sum, own) => sum + own.get(line), 0)])
    .sort((a, b) => a[1] - b[1]);
  byId("count").textContent = `${found.length} of ${lines.length} lines`;
  return found;
}

byId("only-lost").checked = location.hash === "#lost";
pagedList(byId("hits"), 50, matching, hit);
