//! Files that people give in place of one of the formats, each with what to do about it.

use crate::text;

/// How many bytes it takes to tell.
pub const HEAD_LEN: usize = 16 << 10;

/// What starts with `head`, if it has a mark that leaves little doubt.
pub fn by_signature(head: &[u8]) -> Option<&'static str> {
    binary(head).or_else(|| marked_text(&as_text(head)?))
}

/// Whether `head` starts the JSON of `decode`.
pub fn is_document(head: &[u8]) -> bool {
    let keys = ["\"format\"", "\"version\"", "\"content\""];
    as_text(head).is_some_and(|text| {
        text.trim_start().starts_with('{') && keys.iter().all(|key| text.contains(key))
    })
}

/// What sort of text starts with `head`, if it is text.
pub fn by_text(head: &[u8]) -> Option<&'static str> {
    let text = as_text(head)?;
    let start: String = text.chars().filter(|each| !each.is_whitespace()).take(16).collect();
    Some(match start.as_bytes() {
        [] => "only white space",
        [b'{', b'"' | b'}', ..] | [b'[', b'{' | b'"', ..] => "JSON",
        _ if is_hex_dump(&text) => {
            "a hex dump: turn it back into bytes, as with `xxd -r` or `xxd -r -p`"
        }
        _ => "plain text",
    })
}

/// Kinds with a signature of a byte or two are left out, since damaged files would match them.
fn binary(head: &[u8]) -> Option<&'static str> {
    Some(match infer::get(head)?.extension() {
        "zst" => "compressed with zstd: read it through `zstd -dc FILE |`",
        "xz" => "compressed with xz: read it through `xz -dc FILE |`",
        "bz2" => "compressed with bzip2: read it through `bzip2 -dc FILE |`",
        "lz4" => "compressed with lz4: read it through `lz4 -dc FILE |`",
        "gz" => "compressed with gzip twice: read it through `gzip -dc FILE |`",
        "zip" => "a zip archive: take the file out with `unzip`",
        "tar" => "a tar archive: take the file out with `tar -xf`",
        "7z" => "a 7-Zip archive: take the file out with `7z x`",
        "rar" => "a RAR archive: take the file out with `unrar x`",
        "elf" => "an ELF program or library",
        "mach" => "a Mach-O program or library",
        "bc" => "LLVM bitcode",
        "pdf" => "a PDF document",
        "png" | "jpg" | "gif" => "a picture",
        "html" => "a web page, as a failed download leaves",
        _ => return None,
    })
}

fn marked_text(text: &str) -> Option<&'static str> {
    if text.starts_with("version https://git-lfs") {
        Some("a Git LFS pointer: fetch the file with `git lfs pull`")
    } else if text.contains("Program crashed: ") {
        Some(
            "Swift's crash log as text, which is not read: \
            SWIFT_BACKTRACE=enable=yes,format=json makes the next one JSON",
        )
    } else {
        None
    }
}

/// Whether the first lines are those of `xxd`, `hexdump` or `od`, or only hexadecimal bytes.
fn is_hex_dump(text: &str) -> bool {
    let is_row = |line: &str| {
        let words = line.split([' ', '\t', ':', ',']).filter(|word| !word.is_empty());
        let digits = words.map(|word| word.trim_start_matches("0x")).take_while(|word| {
            word.len() >= 2 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
        });
        digits.map(str::len).sum::<usize>() >= 16
    };
    text.lines().take(3).any(is_row)
}

fn as_text(head: &[u8]) -> Option<String> {
    // The head may end within a character.
    let whole = (0..4).find_map(|cut| text::decode(head.get(..head.len().checked_sub(cut)?)?).ok());
    let is_binary = |each: char| each.is_control() && !each.is_whitespace() && each != '\x1b';
    whole.filter(|text| !text.is_empty() && !text.contains(is_binary)).map(String::from)
}
