// Going through the review queue by keyboard. The address may name any other page too.
"use strict";

const data = JSON.parse(byId("data").textContent);
const STORE = `deslant review ${location.pathname}`;
// Pixels on the screen for a main body in the close view, and degrees for an arrow key with Shift.
const BODY = 16, BIG_STEP = 5;
const STANDING = { accepted: "accepted in the last run", skipped: "left out of the last run" };
const queue = data.queue.map((number) => data.pages[number]);
const pages = new Map(data.pages.map((page) => [page.id, page]));
const changed = []; // the pages of this tab's choices, the newest last
let stored = {}, choices = {};
let at = 0, focus = [0.5, 0.4];
let justJudged = null; // the page that the last key accepted or left out, and moved on from
let remembered = true;

// A choice lapses when its scan changes, or when a run has read a new row for its page.
const basis = (page) => JSON.stringify([page.scan, page.given]);

// All tabs share one store, so it is read again before every change.
function recall() {
  try {
    if (remembered) stored = JSON.parse(localStorage.getItem(STORE)) ?? {};
  } catch {
    remembered = false;
  }
  stored.choices ??= {};
  choices = Object.fromEntries(
    Object.entries(stored.choices).filter(([id, choice]) => pages.has(id) && choice.basis === basis(pages.get(id))),
  );
}

function remember() {
  stored.at = queue[at].id;
  history.replaceState(null, "", `#${stored.at}`);
  try {
    localStorage.setItem(STORE, JSON.stringify(stored));
  } catch {
    remembered = false;
  }
}

function goTo(id) {
  if (pages.has(id) && !queue.includes(pages.get(id))) queue.unshift(pages.get(id));
  at = Math.max(0, queue.indexOf(pages.get(id)));
}

function now() {
  const page = queue[at], choice = choices[page.id] ?? {};
  return { page, choice, slant: choice.slant ?? page.slant, turn: choice.turn ?? page.turn, mirror: choice.mirror ?? page.mirror };
}

function place(frame, page, scale, [x, y], transform) {
  const [width, height] = page.size.map((side) => side * scale);
  Object.assign(frame.firstElementChild.style, {
    width: `${width}px`, height: `${height}px`, transform: `${transform} translate(${-x * width}px, ${-y * height}px)`,
  });
}

function show() {
  const { page, choice, slant, turn, mirror } = now();
  byId("title").textContent = page.title;
  byId("reasons").textContent = page.reasons.join(" ") || "Nothing speaks against this page.";
  byId("details").href = `pages/${page.id}.html`;
  byId("details").hidden = byId("pictures").hidden = !page.size;
  byId("slant").value = slant;
  byId("degrees").textContent = `${slant}°`;
  if (page.size) draw(page, slant, turn, mirror);
  const done = [
    { accept: "accepted", skip: "left out" }[choice.verdict],
    choice.slant !== undefined && `slant set to ${slant}°`,
    choice.turn !== undefined && `turned by ${90 * turn}°`,
    choice.mirror !== undefined && (mirror ? "flipped" : "not flipped"),
  ].filter(Boolean);
  const state = done.join(", ") || STANDING[page.verdict] || "undecided";
  byId("state").textContent = `Page ${at + 1} of ${queue.length}: ${state}. ${Object.keys(choices).length} with a choice.`;
  byId("accept").ariaPressed = choice.verdict ? choice.verdict === "accept" : page.verdict === "accepted";
  byId("skip").ariaPressed = choice.verdict ? choice.verdict === "skip" : page.verdict === "skipped";
  showSaving();
}

function showSaving() {
  const ids = new Set([...Object.keys(stored.choices), ...Object.keys(stored.saved ?? {})]);
  const isUnsaved = (id) => (choices[id] || !stored.choices[id]) && JSON.stringify(choices[id]) !== JSON.stringify(stored.saved?.[id]);
  const unsaved = [...ids].filter(isUnsaved).length;
  const kept = remembered ? "This browser keeps them meanwhile." : "This browser does not keep them, so save before you leave.";
  byId("saved").className = `answer ${unsaved ? "review" : "ready"}`;
  byId("saved").textContent = unsaved
    ? `Not saved yet: the choices for ${unsaved} page${unsaved === 1 ? "" : "s"}. ${kept}`
    : Object.keys(choices).length ? "All choices are saved. They count once the file is in its place and a run has read it." : "";
}

function draw(page, slant, turn, mirror) {
  const whole = byId("whole"), close = byId("close"), flip = `scaleX(${mirror ? -1 : 1})`;
  const [scan, lines] = whole.querySelectorAll("img");
  scan.src = close.querySelector("img").src = `../previews/${page.id}-scan.jpg`;
  lines.hidden = page.verdict !== "review";
  if (!lines.hidden) lines.src = `pages/${page.id}.svg`;
  const [across, down] = turn % 2 ? [...page.size].reverse() : page.size;
  const fit = Math.min(whole.clientWidth / across, whole.clientHeight / down);
  place(whole, page, fit, [0.5, 0.5], `rotate(${90 * turn}deg) ${flip}`);
  const closer = Math.min(Math.max(BODY / (page.body ?? BODY), 1.5 * fit), 4 * fit);
  place(close, page, closer, focus, `skewX(${slant}deg) rotate(${90 * turn + page.skew}deg) ${flip}`);
}

function choose(changes) {
  const { page, choice } = now();
  stored.choices[page.id] = { ...choice, ...changes, basis: basis(page) };
  changed.push(page.id);
}

function move(step) {
  at = Math.min(Math.max(at + step, 0), queue.length - 1);
  focus = [0.5, 0.4];
}

function judge(verdict) {
  choose({ verdict });
  const { id } = now().page;
  move(1);
  return id;
}

function undo() {
  const id = justJudged ?? (choices[now().page.id] ? now().page.id : changed.findLast((own) => choices[own]));
  if (!id) return;
  delete stored.choices[id];
  goTo(id);
}

const lean = (step) => choose({ slant: Math.min(Math.max(now().slant + step, -70), 70) });
const ACTIONS = {
  previous: () => move(-1),
  next: () => move(1),
  accept: () => judge("accept"),
  skip: () => judge("skip"),
  turn: () => choose({ turn: (now().turn + 1) % 4 }),
  mirror: () => choose({ mirror: !now().mirror }),
  undo,
  save() {
    download("overrides.csv", overridesCsv(data, choices), "text/csv");
    stored.saved = choices;
  },
};
const KEYS = {
  arrowleft: ACTIONS.previous, k: ACTIONS.previous, arrowright: ACTIONS.next, j: ACTIONS.next,
  a: ACTIONS.accept, s: ACTIONS.skip, t: ACTIONS.turn, m: ACTIONS.mirror, u: ACTIONS.undo,
  arrowup: (event) => lean(event.shiftKey ? BIG_STEP : 1),
  arrowdown: (event) => lean(event.shiftKey ? -BIG_STEP : -1),
};

// An action returns the id of the page that it has judged, if any.
const acting = (action) => (event) => {
  recall();
  justJudged = action(event);
  remember();
  recall();
  show();
};

function start() {
  recall();
  goTo(location.hash.slice(1) || (queue.includes(pages.get(stored.at)) ? stored.at : ""));
  byId("desk").hidden = !queue.length;
  if (queue.length) show();
}

start();
window.addEventListener("hashchange", () => location.reload());
window.addEventListener("storage", () => queue.length && (recall(), show()));
if (queue.length) {
  for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", acting(action));
  byId("slant").addEventListener("input", acting((event) => choose({ slant: Number(event.target.value) })));
  byId("whole").querySelector("img").addEventListener("click", acting(({ offsetX, offsetY, target }) => {
    focus = [offsetX / target.width, offsetY / target.height];
  }));
  document.addEventListener("keydown", (event) => {
    const action = !(event.ctrlKey || event.metaKey || event.altKey) && KEYS[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    acting(action)(event);
  });
  window.addEventListener("resize", show);
}
