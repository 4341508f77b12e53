// Going through the review queue by keyboard. All text goes in as text.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const STORE = `deslant review ${location.pathname}`;
// Pixels on the screen for a main body in the close view, and degrees for an arrow key with Shift.
const BODY = 16, BIG_STEP = 5;
const stored = recall();
const choices = {};
let at = Math.max(0, data.queue.findIndex((page) => page.id === stored.at));
let focus = [0.5, 0.4];
let remembered = true;

// A choice lapses when its scan changes, or when a run has read a new row for its page.
const basis = (page) => JSON.stringify([page.scan, page.given]);
for (const page of data.queue) {
  if (stored.choices?.[page.id]?.basis === basis(page)) choices[page.id] = stored.choices[page.id];
}

function recall() {
  try {
    return JSON.parse(localStorage.getItem(STORE)) ?? {};
  } catch {
    return {};
  }
}

function remember() {
  try {
    localStorage.setItem(STORE, JSON.stringify({ at: data.queue[at].id, choices }));
  } catch {
    remembered = false;
  }
}

function now() {
  const page = data.queue[at], choice = choices[page.id] ?? {};
  return { page, choice, slant: choice.slant ?? Math.round(page.slant), turn: choice.turn ?? page.turn, mirror: choice.mirror ?? page.mirror };
}

function place(frame, page, scale, [x, y], transform) {
  const [width, height] = page.size.map((side) => side * scale);
  Object.assign(frame.firstElementChild.style, {
    width: `${width}px`, height: `${height}px`, transform: `${transform} translate(${-x * width}px, ${-y * height}px)`,
  });
}

function show() {
  const { page, choice, slant, turn, mirror } = now(), flip = `scaleX(${mirror ? -1 : 1})`;
  const whole = byId("whole"), close = byId("close");
  byId("title").textContent = page.title;
  byId("reasons").textContent = page.reasons.join(" ");
  byId("details").href = `pages/${page.id}.html`;
  byId("slant").value = slant;
  byId("degrees").textContent = `${slant}°`;
  const [scan, lines] = whole.querySelectorAll("img");
  scan.src = close.querySelector("img").src = `../previews/${page.id}-scan.jpg`;
  lines.src = `pages/${page.id}.svg`;
  const [across, down] = turn % 2 ? [...page.size].reverse() : page.size;
  const fit = Math.min(whole.clientWidth / across, whole.clientHeight / down);
  place(whole, page, fit, [0.5, 0.5], `rotate(${90 * turn}deg) ${flip}`);
  const closer = Math.min(Math.max(BODY / (page.body ?? BODY), 1.5 * fit), 4 * fit);
  place(close, page, closer, focus, `skewX(${slant}deg) rotate(${90 * turn + page.skew}deg) ${flip}`);
  const done = [
    { accept: "accepted", skip: "skipped" }[choice.verdict],
    choice.slant !== undefined && `slant set to ${slant}°`,
    choice.turn !== undefined && `turned by ${90 * turn}°`,
    choice.mirror !== undefined && (mirror ? "flipped" : "not flipped"),
  ].filter(Boolean);
  byId("state").textContent =
    `Page ${at + 1} of ${data.queue.length}: ${done.join(", ") || "undecided"}. ${Object.keys(choices).length} with a choice.` +
    (remembered ? "" : " This browser does not keep choices, so save before you leave.");
}

function choose(changes) {
  const { page, choice } = now();
  choices[page.id] = { ...choice, ...changes, basis: basis(page) };
}

function move(step) {
  at = Math.min(Math.max(at + step, 0), data.queue.length - 1);
  focus = [0.5, 0.4];
}

const lean = (step) => choose({ slant: Math.min(Math.max(now().slant + step, -70), 70) });
const ACTIONS = {
  previous: () => move(-1),
  next: () => move(1),
  accept: () => (choose({ verdict: "accept" }), move(1)),
  skip: () => (choose({ verdict: "skip" }), move(1)),
  turn: () => choose({ turn: (now().turn + 1) % 4 }),
  mirror: () => choose({ mirror: !now().mirror }),
  undo: () => delete choices[now().page.id],
  save() {
    const file = new Blob([overridesCsv(data, choices)], { type: "text/csv" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "overrides.csv" }).click();
  },
};
const KEYS = {
  arrowleft: ACTIONS.previous, k: ACTIONS.previous, arrowright: ACTIONS.next, j: ACTIONS.next,
  a: ACTIONS.accept, s: ACTIONS.skip, t: ACTIONS.turn, m: ACTIONS.mirror, u: ACTIONS.undo,
  arrowup: (event) => lean(event.shiftKey ? BIG_STEP : 1),
  arrowdown: (event) => lean(event.shiftKey ? -BIG_STEP : -1),
};

const acting = (action) => (event) => {
  action(event);
  remember();
  show();
};

if (data.queue.length) {
  byId("desk").hidden = byId("details").hidden = false;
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
  show();
}
