// What the report's pages share. All text goes in as text.
"use strict";

const byId = (id) => document.getElementById(id);

// Letters that Unicode does not take apart, and how people type them.
const SPELT = { œ: "oe", æ: "ae", ß: "ss", ø: "o", đ: "d", ł: "l", ħ: "h", ı: "i", ς: "σ", "’": "'" };
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\0-~]/g, (letter) => SPELT[letter] ?? letter);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function download(name, text, type) {
  element("a", { href: URL.createObjectURL(new Blob([text], { type })), download: name }).click();
}

// A long list that is built a screenful at a time, and is as it was when the reader comes back to it.
// `matching` gives the items that the form `controls` lets through, and `build` makes an element of one.
function pagedList(list, step, matching, build) {
  let items = [];
  function grow(count) {
    const added = items.slice(list.children.length, list.children.length + count).map(build);
    list.append(...added);
    byId("more").hidden = list.children.length >= items.length;
    return added;
  }
  function update(count) {
    items = matching();
    list.replaceChildren();
    grow(count);
  }
  const controls = [...byId("controls").querySelectorAll("input, select")];
  const field = (control) => (control.type === "checkbox" ? "checked" : "value");
  byId("controls").addEventListener("input", () => update(step));
  byId("controls").addEventListener("submit", (event) => event.preventDefault());
  byId("more").addEventListener("click", () => grow(step)[0].querySelector("a")?.focus());
  document.addEventListener("click", ({ target }) => {
    if (!target.closest("a")) return;
    const values = controls.map((control) => control[field(control)]);
    history.replaceState({ values, count: list.children.length, top: scrollY }, "");
  });
  window.addEventListener("pageshow", () => {
    const { values = [], count = 0, top } = history.state ?? {};
    values.forEach((value, at) => (controls[at][field(controls[at])] = value));
    update(Math.max(count, step));
    if (top) scrollTo(0, top);
    history.replaceState(null, "");
  });
}
