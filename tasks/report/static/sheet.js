// The overrides file: the rows that were there, changed by a reviewer's choices.
"use strict";

const COLUMNS = ["page", "slant", "turn", "skip", "accept", "mirror", "file"];

// The cells of a page's row. A row for one page hides a row for its whole file, so it takes that one's values too.
function cellsOf(page, choice) {
  // Once a turn is given, nothing is flipped unasked; so a flip that the reviewer saw and kept is written down.
  const mirror = choice.mirror ?? (page.mirror && choice.turn !== undefined ? true : undefined);
  return {
    page: page.id,
    slant: choice.slant ?? page.given.slant_deg ?? "",
    turn: choice.turn ?? page.given.quarter_turns ?? "",
    skip: choice.verdict === "skip" ? "yes" : "",
    accept: choice.verdict === "accept" ? page.scan : "",
    mirror: mirror === undefined ? (page.given.mirror ?? "") : mirror ? "yes" : "no",
  };
}

// A spreadsheet would take text that begins with a sign for a formula.
function quoted(value) {
  const text = String(value ?? "");
  const safe = /^\s*[-=+@]/.test(text) && !/^[-+]?[\d.,]+°?$/.test(text) ? `'${text}` : text;
  return /[",;|\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function overridesCsv(data, choices) {
  const header = [...data.header, ...COLUMNS.filter((name) => !data.header.includes(name))];
  const rows = data.rows.map((row) => [...row]);
  for (const page of data.pages.filter((page) => choices[page.id])) {
    const own = rows.filter((row) => row[header.indexOf("page")] === page.id);
    if (!own.length) own.push(rows[rows.push([]) - 1]);
    for (const row of own) {
      for (const [name, value] of Object.entries(cellsOf(page, choices[page.id]))) row[header.indexOf(name)] = value;
      row[header.indexOf("file")] ||= page.title;
    }
  }
  return `\ufeff${[header, ...rows].map((row) => `${header.map((_, i) => quoted(row[i])).join(",")}\r\n`).join("")}`;
}
