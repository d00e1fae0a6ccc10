//! The symbols that every interpreter has.

use crate::lispbm::{Release, SymbolId};

/// Runs of consecutive ids: the first, and the names.
#[rustfmt::skip]
const RUNS: &[(u64, &[&str])] = &[
    (0x0, &["nil"]),
    (0x2, &["t"]),
    (0x9, &["_", "timeout"]),
    (0x20, &[
        "read_error", "type_error", "eval_error", "out_of_memory", "variable_not_bound",
        "division_by_zero", "fatal_error", "out_of_stack", "$recovered", "flash_full",
        "$placeholder",
    ]),
    (0x30, &[
        "$barray", "$raw_i", "$raw_u", "$raw_f", "$ind_i", "$ind_u", "$ind_f", "$channel",
        "$custom", "$array", "$dm", "$dm-array",
    ]),
    (0x3d, &["$nonsense"]),
    (0x40, &["no_match", "?"]),
    (0x50, &[
        "type-list", "type-i", "type-u", "type-float", "type-i32", "type-u32", "type-double",
        "type-i64", "type-u64", "type-array", "type-symbol", "type-char", "type-byte",
    ]),
    (0x5e, &["type-channel", "type-lisparray", "type-dm", "type-custom"]),
    (0x70, &[
        "[openpar]", "[closepar]", "[backquote]", "[comma]", "[commaat]", "[done]", "[dot]",
        "[quote_it]", "[colon]", "[wait]",
    ]),
    (0x80, &["[openbrack]", "[closebrack]", "[rerror]"]),
    (0x86, &["[openarr]", "[closearr]"]),
    (0x100, &[
        "quote", "define", "progn", "lambda", "if", "let", "and", "or", "match", "recv", "recv-to",
        "call-cc", "atomic", "macro", "continuation", "closure", "cond", "[appcont]", "var",
        "setq", "move-to-flash", "loop", "trap", "call-cc-unsafe",
    ]),
    (0x20000, &[
        "+", "-", "*", "/", "mod", "eq", "not-eq", "=", "!=", "<", ">", "<=", ">=", "not", "gc",
        "self", "set-mailbox-size", "cons", "car", "cdr", "list", "append", "undefine",
        "bufcreate", "sym2str", "str2sym", "sym2u", "u2sym", "setcar", "setcdr", "setix", "assoc",
        "acons", "setassoc", "cossa", "ix", "to-i", "to-i32", "to-u", "to-u32", "to-float",
        "to-i64", "to-u64", "to-double", "to-byte", "shl", "shr", "bitwise-and", "bitwise-or",
        "bitwise-xor", "bitwise-not", "custom-destruct", "type-of", "length", "range",
        "event-register-handler", "take", "drop", "mkarray", "dm-create", "dm-alloc", "list?",
        "number?", "//", "identity", "array", "string?", "constant?", "member",
    ]),
    (0x30000, &[
        "set", "read", "read-program", "read-eval-program", "spawn", "spawn-trap", "yield", "wait",
        "eval", "eval-program", "send", "exit-ok", "exit-error", "map", "reverse", "flatten",
        "unflatten", "kill", "sleep", "merge", "sort", "rest-args", "rotate", "apply",
    ]),
];

/// Other spellings, which the interpreter reads and never prints.
const ALIASES: &[(u64, &str)] = &[
    (0x0, "false"),
    (0x2, "true"),
    (0x53, "type-f32"),
    (0x56, "type-f64"),
    (0x101, "def"),
    (0x103, "fn"),
    (0x20012, "first"),
    (0x20013, "rest"),
    (0x20017, "array-create"),
    (0x30000, "setvar"),
];

const ADDED_IN_0_33: [&str; 2] = ["member", "apply"];

pub(super) fn name(id: SymbolId) -> Option<&'static str> {
    let (first, names) = RUNS.iter().rfind(|(first, _)| *first <= id.0)?;
    names.get(usize::try_from(id.0 - first).ok()?).copied()
}

/// Every spelling that `release` knows.
pub(crate) fn spellings(release: Release) -> impl Iterator<Item = (SymbolId, &'static str)> {
    let printed = RUNS.iter().flat_map(|(first, names)| (*first..).zip(names.iter().copied()));
    printed
        .chain(ALIASES.iter().copied())
        .filter(move |(_, name)| release > Release::V0_32 || !ADDED_IN_0_33.contains(name))
        .map(|(id, name)| (SymbolId(id), name))
}
