//! A page as text. All that comes from the input is JSON, which the script only ever shows as text.

use core::fmt::{self, Display, Write};

use super::{Page, docs};

impl Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(include_str!("page.html"))?;
        write!(f, "<style>\n{}</style>\n", include_str!("page.css"))?;
        f.write_str("<script type=\"application/json\" id=\"data\">")?;
        self.data(f)?;
        f.write_str("</script>\n<script>\n\"use strict\";\n")?;
        f.write_str(concat!(include_str!("model.js"), include_str!("view.js")))?;
        f.write_str("</script>\n")
    }
}

impl Page {
    fn data(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (entries, indices) = docs::find(&self.tree.rows, self.layouts.layouts());
        write!(f, "{{\"title\":{},\"hexadecimal\":{}", Quoted(&self.title), self.hexadecimal)?;
        list("notes", self.all_notes(), f, |note, f| Quoted(&note).fmt(f))?;
        list("origins", &self.origins, f, |origin, f| origin.fmt(f))?;
        list("docs", entries, f, |it, f| {
            write!(f, "[{},{}]", Quoted(it.doc), Quoted(&it.encoding))
        })?;
        list("lineNumbers", self.bytes.lines.keys(), f, |number, f| number.fmt(f))?;
        f.write_str(",\n\"lines\":\"")?;
        self.bytes.lines.values().flatten().try_for_each(|cell| match cell {
            Some(byte) => write!(f, "{byte:02x}"),
            None => f.write_str("  "),
        })?;
        f.write_char('"')?;
        // Seven cells to a row, in which -1 is none.
        list("rows", self.tree.rows.iter().zip(indices), f, |(row, doc), f| {
            write!(f, "{},{},{},", row.depth, Quoted(&row.name), row.kind as u8)?;
            match &row.bits {
                Some(bits) => write!(f, "{},{},", bits.start, bits.end - bits.start)?,
                None => f.write_str("-1,0,")?,
            }
            write!(f, "{},{}", Quoted(&row.value), doc.map_or(-1, |index| index as i64))
        })?;
        f.write_char('}')
    }
}

fn list<T>(
    key: &str,
    items: impl IntoIterator<Item = T>,
    f: &mut fmt::Formatter<'_>,
    print: impl Fn(T, &mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    write!(f, ",\n\"{key}\":[")?;
    for (index, item) in items.into_iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "," })?;
        print(item, f)?;
    }
    f.write_char(']')
}

/// A JSON string in plain ASCII, with nothing that could end or confuse the element around it.
struct Quoted<'t>(&'t str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\')) => write!(f, "\\{}", char::from(byte)),
            Ok(byte @ b' '..=b'~') if !b"<>&".contains(&byte) => f.write_char(byte.into()),
            _ => write!(f, "\\u{unit:04x}"),
        })?;
        f.write_char('"')
    }
}
