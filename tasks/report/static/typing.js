// Typing the text of a page's lines. Each line is an item of the browser's store, so tabs do not overwrite each other.
"use strict";

const page = JSON.parse(byId("data").textContent);
const STORE = `deslant typed ${new URL("..", location).pathname} `;
const SAVED = `deslant saved ${new URL("..", location).pathname}`;
const fields = [...document.querySelectorAll(".lines input")];
const unstored = new Map(); // what the browser would not keep

// A line is known by its place, since a later run may give its id to another.
const keyOf = (field) => `${STORE}${page.page_id} ${field.dataset.baseline}`;

function put(key, value) {
  try {
    value ? localStorage.setItem(key, JSON.stringify(value)) : localStorage.removeItem(key);
    unstored.delete(key);
  } catch {
    unstored.set(key, value);
  }
}

function stored(prefix) {
  let kept = [];
  try {
    kept = Object.entries(localStorage).filter(([key]) => key.startsWith(prefix)).map(([key, value]) => [key, JSON.parse(value)]);
  } catch {} // `put` notices that too
  return new Map([...new Map([...kept, ...unstored])].filter(([key, value]) => value && key.startsWith(prefix)));
}

function keep(field) {
  const line = { line_id: field.closest("li").id, baseline: JSON.parse(field.dataset.baseline), text: field.value };
  const time = Math.max(Date.now(), Number(field.dataset.imported) + 1);
  put(keyOf(field), { page_id: page.page_id, sha256: page.sha256, ...line, time });
}

function unsaved(lines) {
  const saved = stored(SAVED).get(SAVED) ?? 0;
  return lines.filter(({ time }) => time > saved).length;
}

const counted = (count, what) => `${count} ${what}${count === 1 ? "" : "s"}`;

function show() {
  const typed = stored(STORE), lines = [...typed.values()], waiting = unsaved(lines);
  for (const field of fields) {
    const own = typed.get(keyOf(field)), text = own?.text ?? field.defaultValue;
    if (field.value !== text) field.value = text;
    field.classList.toggle("typed", Boolean(own));
    field.parentElement.querySelector(".state").textContent = !own ? "" : text === field.defaultValue ? "Confirmed." : "Changed.";
    typed.delete(keyOf(field));
  }
  const moved = [...typed.values()].filter((line) => line.page_id === page.page_id);
  byId("moved").hidden = !moved.length;
  byId("moved").replaceChildren(
    "Typed for lines that have changed since. The saved file has them, and the import finds their places:",
    ...moved.map(({ text }) => element("li", { dir: "auto" }, text)),
  );
  const all = `${counted(lines.length, "line")} on ${counted(new Set(lines.map((line) => line.page_id)).size, "page")}`;
  const kept = unstored.size ? "This browser does not keep them, so save before you leave." : "This browser keeps them meanwhile.";
  byId("save").disabled = !lines.length;
  byId("saved").className = `answer ${waiting ? "review" : "ready"}`;
  byId("saved").textContent = !lines.length ? ""
    : waiting ? `Typed: ${all}. Not saved yet: ${waiting}. ${kept}`
    : `Saved: ${all}. Import the file with: deslant text OUT --from typed.json`;
}

function save() {
  const lines = [...stored(STORE).values()];
  if (!lines.length) return;
  download("typed.json", JSON.stringify({ deslant_typed: 1, lines }, null, 1), "application/json");
  put(SAVED, Math.max(...lines.map(({ time }) => time)));
  show();
}

function goTo(field) {
  (field ?? byId("save")).focus();
  field?.closest("li").scrollIntoView({ block: "center" });
}

fields.forEach((field, at) => {
  const KEYS = {
    Enter: () => (field.value.trim() && keep(field), show(), goTo(fields[at + 1])),
    ArrowDown: () => goTo(fields[at + 1]),
    ArrowUp: () => goTo(fields[at - 1] ?? field),
    Escape: () => put(keyOf(field), null),
  };
  field.addEventListener("input", () => (keep(field), show()));
  field.addEventListener("keydown", (event) => {
    if (event.isComposing || !KEYS[event.key]) return;
    event.preventDefault();
    KEYS[event.key]();
    show();
  });
});

// What has been imported is the collection's now, and may have been corrected there.
const imported = new Map(fields.map((field) => [keyOf(field), Number(field.dataset.imported)]));
const times = new Set([...imported.values(), ...page.kept]);
for (const [key, { time }] of stored(`${STORE}${page.page_id} `)) {
  if (time <= imported.get(key) || times.has(time)) put(key, null);
}

const start = () => location.hash === "#type" && goTo(fields.find((field) => !field.classList.contains("typed")));
byId("save").addEventListener("click", save);
document.addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "s") event.preventDefault(), save();
});
window.addEventListener("storage", show);
window.addEventListener("hashchange", start);
window.addEventListener("pageshow", () => (show(), start()));
window.addEventListener("beforeunload", (event) => unstored.size && unsaved([...stored(STORE).values()]) && event.preventDefault());
