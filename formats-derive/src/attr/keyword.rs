//! Every attribute: its name, its form, where it goes and an example.

/// What follows an attribute's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Flag,
    /// `= expr`
    Expr,
    /// Nothing, or `= expr`.
    FlagOrExpr,
    /// `= expr`, or `(expr, option = expr)` with these options. An empty name is a second argument.
    Call(&'static [&'static str]),
    /// `= Type`, or `(Type, option = expr)` with these options.
    Type(&'static [&'static str]),
    /// `= pattern` on a variant, and `= expr` on a field.
    Tag,
    /// `(name: Type, ...)` on a type, and `= expr` on a field.
    Context,
    /// `(attributes)`
    Nested,
    /// `(name: Type, attributes)`
    Wire,
    /// `(Derive, predicates)`
    Bound,
    /// `(anything)`, for one derive to make sense of.
    Tokens,
}

macro_rules! keywords {
    ($($place:literal { $($key:ident $name:literal $form:expr => $example:literal;)* })*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Key {
            $($($key,)*)*
        }

        impl Key {
            const ALL: &[Self] = &[$($(Self::$key,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Self::$key => $name,)*)* }
            }

            pub fn form(self) -> Form {
                use Form::*;
                match self { $($(Self::$key => $form,)*)* }
            }

            pub fn example(self) -> &'static str {
                match self { $($(Self::$key => $example,)*)* }
            }

            pub fn place(self) -> &'static str {
                match self { $($(Self::$key => $place,)*)* }
            }
        }
    };
}

keywords! {
    "a type, a variant or a field" {
        Big "big" Flag => "big";
        Little "little" Flag => "little";
        ByteOrder "byte_order" Expr => "byte_order = order";
        MsbFirst "msb_first" Flag => "msb_first";
        LsbFirst "lsb_first" Flag => "lsb_first";
        Backward "backward" Flag => "backward";
        Forward "forward" Flag => "forward";
        Origin "origin" Flag => "origin";
        LenPrefix "len_prefix" Expr => "len_prefix = u32";
        Padded "padded" FlagOrExpr => "padded = b' '";
        Magic "magic" Expr => "magic = b\"RIFF\"";
        Pad "pad" Call(&["fill"]) => "pad(2, fill = 0xff)";
        PadBits "pad_bits" Call(&["fill"]) => "pad_bits = 3";
        Align "align" Call(&["fill"]) => "align(4, fill = 0xff)";
        Next "next" Expr => "after(next = u32)";
        After "after" Nested => "after(align = 4)";
        Json "json" Tokens => "json(hex)";
    }
    "a type or a variant" {
        Word "word" Expr => "word = u16";
    }
    "a struct, a variant or a field" {
        Wire "wire" Wire => "wire(count: u16)";
        Assert "assert" Call(&[""]) => "assert(version < 3, \"unknown version\")";
    }
    "a field, or an enum for its tag" {
        Bits "bits" Expr => "bits = 4";
        Bytes "bytes" Expr => "bytes = 3";
        Vbr "vbr" Expr => "vbr = 6";
        With "with" Expr => "with = Leb128";
    }
    "a field" {
        Len "len" Expr => "len = size - 8";
        Count "count" Expr => "count = rows";
        CountPrefix "count_prefix" Expr => "count_prefix = u16";
        BitLen "bit_len" Expr => "bit_len = size";
        Terminator "terminator" Expr => "terminator = 0";
        Until "until" Expr => "until = |item| item.last";
        StopBefore "stop_before" Expr => "stop_before = |byte| *byte >= 0x80";
        Rest "rest" Flag => "rest";
        Chain "chain" FlagOrExpr => "chain = u32";
        Each "each" Nested => "each(len_prefix = u8)";
        Text "text" Expr => "text = Utf16";
        Default "default" Expr => "default = 1";
        None "none" Expr => "none = 0";
        At "at" Expr => "at = offset";
        Pointer "pointer" Expr => "pointer = u32";
        Inline "inline" Expr => "inline = size <= 4";
        Section "section" Expr => "section = 1";
        Shared "shared" Flag => "shared";
        Pinned "pinned" FlagOrExpr => "pinned = is_loaded";
        Anchor "anchor" Flag => "anchor";
        Reference "reference" Flag => "reference";
        Value "value" Expr => "value = 1";
        Checksum "checksum" Call(&["over"]) => "checksum(crc32, over = kind..=data)";
        Position "position" Flag => "position";
        Peek "peek" Flag => "peek";
        Skip "skip" FlagOrExpr => "skip = 0";
        Generate "generate" Expr => "generate = |source| source.pick(&[1, 2])";
    }
    "a type or a field" {
        Via "via" Type(&["read", "write"]) => "via(u8, read = |wire| wire + 1, write = |value| value - 1)";
        Context "context" Context => "context(size: usize)` on a type, and `context = size";
    }
    "a variant or a field" {
        Tag "tag" Tag => "tag = 1";
        Marker "marker" Expr => "marker = b\"EXT\"";
        When "when" Expr => "when = version > 1";
    }
    "a variant" {
        Other "other" Flag => "other";
    }
    "an enum" {
        TagType "tag_type" Type(&[]) => "tag_type = u8";
    }
    "a type" {
        Bound "bound" Bound => "bound(Decode, T: Default)";
        Crate "crate" Type(&[]) => "crate = renamed";
    }
}

/// What people who know other crates will try.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["endian", "is_big", "is_little", "be", "le"], "`big`, `little` or `byte_order = order`"),
    (&["bit_order", "msb", "lsb"], "`msb_first` or `lsb_first`"),
    (&["cond", "if"], "`when = condition`"),
    (&["id", "id_pat"], "`tag = 1` or `tag = 1..=9`"),
    (&["id_type", "repr"], "`tag_type = u8`"),
    (
        &["ctx", "import", "args"],
        "`context(size: usize)` on a type, and `context = size` on a field",
    ),
    (&["temp", "temp_value"], "`wire(name: Type)` on the next field"),
    (&["calc", "update", "assert_eq", "const", "constant"], "`value = expression`"),
    (&["map", "try_map"], "`via = Type` or `via(Type, read = ..., write = ...)`"),
    (&["parse_with", "write_with", "reader", "writer"], "`with = Codec`"),
    (&["ignore"], "`skip`"),
    (&["read_all", "until_eof"], "`rest`"),
    (&["bytes_read", "size", "length"], "`len = size`"),
    (&["pad_before", "pad_bytes_before", "reserved"], "`pad = 2` or `pad_bits = 3`"),
    (&["pad_after", "pad_bytes_after"], "`after(pad = 2)`"),
    (&["align_before"], "`align = 4`"),
    (&["align_after"], "`after(align = 4)`"),
    (&["pad_size_to", "fill"], "`len = 16, padded = 0xff`, or `pad(2, fill = 0xff)`"),
    (&["offset", "seek_before", "seek_from_start"], "`at = offset` or `pointer = u32`"),
    (&["restore_position"], "`peek`"),
    (&["utf16", "encoding"], "`text = Utf16`"),
];

impl Key {
    /// The attribute called `name`, or what to write instead.
    pub fn find(name: &str) -> Result<Self, String> {
        if let Some(key) = Self::ALL.iter().find(|key| key.name() == name) {
            return Ok(*key);
        }
        let nearest = Self::ALL.iter().min_by_key(|key| edit_distance(key.name(), name));
        let advice = match (ELSEWHERE.iter().find(|(names, _)| names.contains(&name)), nearest) {
            (Some((_, spelling)), _) => format!("write {spelling}"),
            (None, Some(key)) if edit_distance(key.name(), name) <= name.len().div_ceil(3) => {
                format!("did you mean `{}`?", key.name())
            }
            (None, _) => "see the attribute reference, `formats::manual::attributes`".to_owned(),
        };
        Err(format!("unknown attribute `{name}`: {advice}"))
    }
}

fn edit_distance(from: &str, to: &str) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (done, a) in from.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (index, b) in to.bytes().enumerate() {
            let cost = (diagonal + usize::from(a != b)).min(row[index] + 1).min(row[index + 1] + 1);
            diagonal = std::mem::replace(&mut row[index + 1], cost);
        }
    }
    row[to.len()]
}
