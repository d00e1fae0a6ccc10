// The rows and the bytes, apart from how they are shown. A row is its index, and the rows inside
// it follow it. A cell is the index of a byte among those that the page holds.

const LINE = 16;
const KINDS = ["group", "number", "text", "name", "folded", "unread", "fault", "input"];

/** The first index up to `count` for which `isPast` holds. */
function bisect(count, isPast) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

class Rows {
  constructor({ rows, docs }) {
    this.cells = rows;
    this.docs = docs;
    this.count = rows.length / 7;
    this.parent = new Int32Array(this.count);
    /** The first row after each that is not inside it. */
    this.after = new Int32Array(this.count);
    this.start = new Float64Array(this.count).fill(Infinity);
    this.end = new Float64Array(this.count);
    const open = [];
    for (let row = 0; row < this.count; row++) {
      open.length = this.depth(row);
      this.parent[row] = open.at(-1) ?? -1;
      open.push(row);
    }
    for (let row = this.count - 1; row >= 0; row--) this.close(row);
  }

  /** Settles the extent of `row`, once that of the rows inside it is known. */
  close(row) {
    const parent = this.parent[row];
    this.after[row] ||= row + 1;
    if (this.hasOwnBits(row)) {
      this.start[row] = this.cells[row * 7 + 3];
      this.end[row] = this.start[row] + this.cells[row * 7 + 4];
    }
    if (parent < 0) return;
    this.after[parent] ||= this.after[row];
    this.start[parent] = Math.min(this.start[parent], this.start[row]);
    const end = this.kind(row) === "fault" ? this.start[row] : this.end[row];
    this.end[parent] = Math.max(this.end[parent], end);
  }

  depth(row) { return this.cells[row * 7]; }
  name(row) { return this.cells[row * 7 + 1]; }
  kind(row) { return KINDS[this.cells[row * 7 + 2]]; }
  hasOwnBits(row) { return this.cells[row * 7 + 3] >= 0; }
  value(row) { return this.cells[row * 7 + 5]; }
  hasChildren(row) { return this.after[row] > row + 1; }
  isPart(row) { return this.name(row).startsWith("("); }
  isInside(row, outer) { return outer <= row && row < this.after[outer]; }
  firstByte(row) { return Math.floor(this.start[row] / 8); }
  endByte(row) { return this.end[row] > this.start[row] ? Math.ceil(this.end[row] / 8) : this.firstByte(row); }

  /** Its documentation and its encoding. A part has those of its field. */
  doc(row) {
    const own = this.isPart(row) && this.parent[row] >= 0 ? this.parent[row] : row;
    return this.docs[this.cells[own * 7 + 6]] ?? ["", ""];
  }

  path(row, outer = this.parent[row] < 0 ? "" : this.path(this.parent[row])) {
    if (this.kind(row) === "input") return "";
    const name = this.name(row);
    return outer + (!outer || name.startsWith("[") ? "" : this.isPart(row) ? " " : ".") + name;
  }

  where(test) {
    const found = [];
    for (let row = 0; row < this.count; row++) if (test(row)) found.push(row);
    return found;
  }

  isLeaf(row) { return this.hasOwnBits(row) && this.kind(row) !== "group"; }

  /** The rows that hold the byte at `offset`, the narrowest first. */
  holding(offset) {
    const size = (row) => this.endByte(row) - this.firstByte(row);
    return this.where((row) => this.firstByte(row) <= offset && offset < this.endByte(row) && this.isLeaf(row))
      .sort((one, other) => size(one) - size(other));
  }

  /** The rows with `text` in their name or value, or at the end of their path. */
  matching(text) {
    const wanted = text.toLowerCase();
    const has = (text) => text.toLowerCase().includes(wanted);
    const paths = [];
    const endsPath = (row) => {
      const depth = this.depth(row);
      paths[depth] = this.path(row, paths[depth - 1] ?? "").toLowerCase();
      return paths[depth].endsWith(wanted);
    };
    const isPath = /[.[]/.test(wanted);
    return this.where((row) => (isPath && endsPath(row)) || has(this.name(row)) || has(this.value(row)));
  }
}

class Bytes {
  constructor({ lines, lineNumbers, origins }, rows) {
    Object.assign(this, { digits: lines, lineNumbers, origins });
    this.count = lineNumbers.length * LINE;
    /** The first row that holds each cell, and whether that row is tinted. */
    this.owner = new Int32Array(this.count).fill(-1);
    this.isTinted = new Uint8Array(this.count);
    this.claim(rows);
  }

  claim(rows) {
    // Many rows may share a long target, so each cell leads on to one that may still be free.
    const next = Int32Array.from({ length: this.count + 1 }, (_, cell) => cell);
    const free = (cell) => {
      while (next[cell] !== cell) cell = next[cell] = next[next[cell]];
      return cell;
    };
    for (let row = 0; row < rows.count; row++) {
      if (!rows.isLeaf(row) || rows.kind(row) === "fault") continue;
      const end = this.cellAt(rows.endByte(row));
      for (let cell = free(this.cellAt(rows.firstByte(row))); cell < end; cell = free(cell)) {
        this.owner[cell] = row;
        next[cell] = cell + 1;
      }
    }
    for (let cell = 1; cell < this.count; cell++) {
      this.isTinted[cell] = this.isTinted[cell - 1] ^ (this.owner[cell] !== this.owner[cell - 1]);
    }
  }

  /** The cell of `offset`, or of the next byte that the page holds. */
  cellAt(offset) {
    const number = Math.floor(offset / LINE);
    const line = bisect(this.lineNumbers.length, (line) => this.lineNumbers[line] >= number);
    return line * LINE + (this.lineNumbers[line] === number ? offset % LINE : 0);
  }

  offset(cell) { return this.lineNumbers[Math.floor(cell / LINE)] * LINE + (cell % LINE); }

  /** Two digits, or two spaces for a byte that is not known. */
  hex(cell) { return this.digits.slice(cell * 2, cell * 2 + 2); }

  /** Where the input starts that holds `offset`. */
  origin(offset) { return this.origins[bisect(this.origins.length, (at) => this.origins[at] > offset) - 1]; }
}
