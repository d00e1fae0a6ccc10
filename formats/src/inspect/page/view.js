
// The two panes. Text from the input reaches the document only as `textContent`.

const HEIGHT = 20;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const rows = new Rows(data);
const bytes = new Bytes(data, rows);
const faults = rows.where((row) => rows.kind(row) === "fault");
const faultOffsets = new Set(faults.map((row) => rows.firstByte(row)));
const isOpen = new Uint8Array(rows.count);
/** The rows that no fold hides, the chosen row, and the cell under the cursor. */
let [visible, chosen, cursor] = [[], -1, 0];

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: printable(text) });
}

/** Spells out whatever would hide or reorder the text around it. */
function printable(text) {
  return text.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (code) => `\\u{${code.codePointAt(0).toString(16)}}`);
}

function offsetText(offset) {
  const own = offset - bytes.origin(offset);
  return byId("hexadecimal").checked ? `0x${own.toString(16)}` : `${own}`;
}

/** A list that has elements only for the lines in sight. */
class Pane {
  constructor(id, count, line) {
    Object.assign(this, { box: byId(id), sheet: element("div", ""), count, line });
    this.box.append(this.sheet);
    this.box.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.box);
  }

  get linesInSight() { return Math.max(1, Math.floor(this.box.clientHeight / HEIGHT)); }

  draw(wanted = -1) {
    this.sheet.style.height = `${this.count() * HEIGHT}px`;
    if (wanted >= 0) this.scrollTo(wanted);
    const first = Math.floor(this.box.scrollTop / HEIGHT);
    const lines = [];
    for (let index = first; index < Math.min(this.count(), first + this.linesInSight + 2); index++) {
      lines.push(this.line(index));
      lines.at(-1).style.top = `${index * HEIGHT}px`;
    }
    this.sheet.replaceChildren(...lines);
  }

  scrollTo(index) {
    const [top, room] = [index * HEIGHT, this.box.clientHeight - HEIGHT];
    const near = Math.min(top, Math.max(this.box.scrollTop, top - room));
    const isFar = Math.abs(near - this.box.scrollTop) > 2 * HEIGHT;
    this.box.scrollTop = isFar ? top - Math.floor(this.linesInSight / 2) * HEIGHT : near;
  }
}

function treeLine(index) {
  const row = visible[index];
  const line = Object.assign(element("div", "row"), { id: `row${row}`, role: "treeitem" });
  Object.assign(line, { ariaLevel: rows.depth(row) + 1, ariaSelected: row === chosen });
  if (rows.hasChildren(row)) line.ariaExpanded = Boolean(isOpen[row]);
  line.dataset.row = row;
  line.style.paddingLeft = `min(${rows.depth(row) * 2}ch, 60%)`;
  line.append(
    element("span", "twist", rows.hasChildren(row) ? "▸▾"[isOpen[row]] : ""),
    element("span", rows.isPart(row) ? "part" : "", rows.name(row)),
    element("span", `value ${rows.kind(row)}`, rows.value(row)),
    element("span", "offset", isFinite(rows.start[row]) ? offsetText(rows.firstByte(row)) : ""),
  );
  return line;
}

function isChosen(cell) {
  if (chosen < 0) return false;
  const offset = bytes.offset(cell);
  const isOwn = rows.hasOwnBits(chosen) && rows.firstByte(chosen) <= offset && offset < rows.endByte(chosen);
  return isOwn || (!rows.isLeaf(chosen) && rows.isInside(bytes.owner[cell], chosen));
}

function byteLine(index) {
  const cells = Array.from({ length: LINE }, (_, column) => index * LINE + column);
  const span = (cell, className, text) => {
    const owner = bytes.owner[cell];
    const span = element("span", className, text);
    span.classList.toggle("band", owner >= 0 && Boolean(bytes.isTinted[cell]));
    span.classList.toggle("unread", owner < 0 || rows.kind(owner) === "unread");
    span.classList.toggle("chosen", isChosen(cell));
    span.classList.toggle("cursor", cell === cursor);
    span.classList.toggle("fault", faultOffsets.has(bytes.offset(cell)));
    span.dataset.cell = cell;
    return span;
  };
  const letter = (code) => (isNaN(code) ? " " : code >= 32 && code < 127 ? String.fromCharCode(code) : "·");
  const line = element("div", "");
  line.append(
    element("span", "offset", offsetText(bytes.offset(cells[0]))),
    ...cells.map((cell) => span(cell, cell === cells.at(-1) ? "hex last" : "hex", bytes.hex(cell))),
    ...cells.map((cell) => span(cell, "", letter(parseInt(bytes.hex(cell), 16)))),
  );
  return line;
}

const treePane = new Pane("tree", () => visible.length, treeLine);
const bytePane = new Pane("bytes", () => bytes.count / LINE, byteLine);
const lineOf = (row) => bisect(visible.length, (index) => visible[index] >= row);
const clamp = (index, count) => Math.max(0, Math.min(index, count - 1));

function unfold() {
  visible = [];
  for (let row = 0; row < rows.count; row = isOpen[row] ? row + 1 : rows.after[row]) visible.push(row);
}

function placeText(row) {
  if (!isFinite(rows.start[row])) return "";
  const [bits, bit] = [rows.end[row] - rows.start[row], rows.start[row] % 8];
  const [size, unit] = bits % 8 ? [bits, "bit"] : [bits / 8, "byte"];
  const start = `at offset ${offsetText(rows.firstByte(row))}${bit ? `, bit ${bit}` : ""}`;
  return rows.kind(row) === "fault" ? start : `${size} ${unit}${size === 1 ? "" : "s"} ${start}`;
}

function describe() {
  const [doc, encoding] = chosen < 0 ? ["", ""] : rows.doc(chosen);
  const nothing = { path: "", value: "", place: bytes.count ? `No field here holds offset ${offsetText(bytes.offset(cursor))}.` : "" };
  const texts = chosen < 0 ? nothing : { path: rows.path(chosen), value: rows.value(chosen), place: placeText(chosen) };
  for (const [id, text] of Object.entries({ ...texts, doc, encoding })) byId(id).textContent = printable(text);
}

/** Chooses `row`, or none for -1, and puts the cursor on `cell`. */
function choose(row, cell = isFinite(rows.start[row]) ? bytes.cellAt(rows.firstByte(row)) : cursor) {
  [chosen, cursor] = [row, clamp(cell, bytes.count)];
  if (row >= 0 && visible[lineOf(row)] !== row) {
    for (let outer = rows.parent[row]; outer >= 0; outer = rows.parent[outer]) isOpen[outer] = 1;
    unfold();
  }
  treePane.draw(row < 0 ? -1 : lineOf(row));
  treePane.box.setAttribute("aria-activedescendant", `row${row}`);
  bytePane.draw(Math.floor(cursor / LINE));
  describe();
}

/** Chooses a field of the byte in `cell`: the next one, if it is under the cursor already. */
function chooseByte(cell) {
  cell = clamp(cell, bytes.count);
  const holders = rows.holding(bytes.offset(cell));
  choose(holders[cell === cursor ? (holders.indexOf(chosen) + 1) % holders.length : 0] ?? -1, cell);
}

function toggle(row) {
  isOpen[row] ^= 1;
  unfold();
  choose(row);
}

/** Of `found`, the next row after the chosen one or the last before it, going round. */
function neighbour(found, backward) {
  const past = bisect(found.length, (index) => found[index] > chosen - (backward ? 1 : 0));
  return (past + (backward ? found.length - 1 : 0)) % found.length;
}

let found = [];

function search() {
  const text = byId("search").value.trim();
  const place = /^@(\d+|0x[\da-f]+)$/i.exec(text);
  const offset = place && Number(place[1]) + bytes.origin(bytes.offset(cursor));
  found = place ? rows.holding(offset).sort((one, other) => one - other) : text ? rows.matching(text) : [];
  byId("matches").value = text ? "No match" : "";
  if (found.length) showMatch(0, place ? bytes.cellAt(offset) : undefined);
}

function showMatch(index, cell) {
  byId("matches").value = `${index + 1} of ${found.length}`;
  choose(found[index], cell);
}

/** Runs the action in `actions` for each key that is pressed in `target`. */
function onKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    const isTyping = event.target.id === "search" && target !== event.target;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

const goToLine = (index) => visible.length && choose(visible[clamp(index, visible.length)]);
const canFold = () => chosen >= 0 && rows.hasChildren(chosen);
onKeys(treePane.box, {
  ArrowDown: () => goToLine(chosen < 0 ? 0 : lineOf(chosen) + 1),
  ArrowUp: () => goToLine(lineOf(chosen) - 1),
  PageDown: () => goToLine(lineOf(chosen) + treePane.linesInSight),
  PageUp: () => goToLine(lineOf(chosen) - treePane.linesInSight),
  Home: () => goToLine(0),
  End: () => goToLine(Infinity),
  ArrowRight: () => canFold() && (isOpen[chosen] ? choose(chosen + 1) : toggle(chosen)),
  ArrowLeft: () => (canFold() && isOpen[chosen] ? toggle(chosen) : rows.parent[chosen] >= 0 && choose(rows.parent[chosen])),
  Enter: () => canFold() && toggle(chosen),
  " ": () => canFold() && toggle(chosen),
});
onKeys(bytePane.box, {
  ArrowLeft: () => chooseByte(cursor - 1),
  ArrowRight: () => chooseByte(cursor + 1),
  ArrowUp: () => chooseByte(cursor - LINE),
  ArrowDown: () => chooseByte(cursor + LINE),
  PageUp: () => chooseByte(cursor - LINE * bytePane.linesInSight),
  PageDown: () => chooseByte(cursor + LINE * bytePane.linesInSight),
  Home: () => chooseByte(0),
  End: () => chooseByte(Math.ceil(bytes.digits.trimEnd().length / 2) - 1),
  Enter: () => chooseByte(cursor),
});
onKeys(byId("search"), {
  Enter: (event) => found.length && showMatch(neighbour(found, event.shiftKey)),
  Escape: () => treePane.box.focus(),
});
onKeys(document, {
  "/": () => (byId("search").focus(), byId("search").select()),
  e: () => faults.length && choose(faults[neighbour(faults, false)]),
});

treePane.box.addEventListener("click", ({ target, detail }) => {
  const row = target.closest(".row")?.dataset.row;
  if (row !== undefined) (target.matches(".twist") || detail === 2 ? toggle : choose)(Number(row));
});
bytePane.box.addEventListener("click", ({ target }) => target.dataset.cell && chooseByte(Number(target.dataset.cell)));
byId("search").addEventListener("input", search);
byId("hexadecimal").addEventListener("change", () => choose(chosen, cursor));

/** Opens as many whole levels as fit in a few screens. */
function openTop() {
  const MOST_ROWS = 150;
  const counts = [];
  for (let row = 0; row < rows.count; row++) counts[rows.depth(row)] = (counts[rows.depth(row)] ?? 0) + 1;
  let [depth, total] = [0, counts[0]];
  while ((total += counts[depth + 1]) <= MOST_ROWS) depth++;
  for (let row = 0; row < rows.count; row++) isOpen[row] = rows.depth(row) < depth;
  unfold();
}

document.title = byId("title").textContent = printable(data.title);
byId("hexadecimal").checked = data.hexadecimal;
byId("notes").append(...data.notes.map((note) => element("li", "", note)));
for (const row of faults) {
  const button = element("button", "", rows.value(row));
  button.addEventListener("click", () => choose(row));
  byId("notes").appendChild(element("li", "")).append(button);
}
openTop();
choose(faults[0] ?? (rows.count ? 0 : -1));
treePane.box.focus();
