//! JSON text as LLVM prints it.

use alloc::string::String;
use alloc::vec::Vec;
use std::io::{self, Write};

/// Indented JSON. The caller gives keys in sorted order.
pub(super) struct Json<'o> {
    out: &'o mut dyn Write,
    /// The first failure of `out`, kept so that printing a value needs no result.
    status: io::Result<()>,
    text: Vec<u8>,
    also_escape: Option<fn(char) -> bool>,
    depth: usize,
    is_first: bool,
}

impl<'o> Json<'o> {
    pub(super) fn new(out: &'o mut dyn Write, also_escape: Option<fn(char) -> bool>) -> Self {
        Self { out, status: Ok(()), text: Vec::new(), also_escape, depth: 0, is_first: true }
    }

    /// Writes what is pending, and tells whether all writes so far have succeeded.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.drain();
        core::mem::replace(&mut self.status, Ok(()))
    }

    pub(super) fn open(&mut self, bracket: u8) {
        self.text.push(bracket);
        (self.depth, self.is_first) = (self.depth + 1, true);
    }

    pub(super) fn close(&mut self, bracket: u8) {
        self.depth -= 1;
        if !core::mem::take(&mut self.is_first) {
            self.new_line();
        }
        self.text.push(bracket);
    }

    /// Starts the next element of an array.
    pub(super) fn element(&mut self) -> &mut Self {
        if !core::mem::take(&mut self.is_first) {
            self.text.push(b',');
        }
        self.new_line();
        self
    }

    /// Starts the next member of an object.
    pub(super) fn key(&mut self, key: &str) -> &mut Self {
        self.element().string(key.as_bytes());
        self.raw(": ");
        self
    }

    pub(super) fn raw(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    pub(super) fn string(&mut self, bytes: &[u8]) {
        let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') & !matches!(byte, b'"' | b'\\');
        self.text.push(b'"');
        // With no early exit, this is checked many bytes at a time.
        if bytes.iter().fold(true, |all, byte| all & is_plain(byte)) {
            self.text.extend_from_slice(bytes);
        } else {
            String::from_utf8_lossy(bytes).chars().for_each(|character| self.character(character));
        }
        self.text.push(b'"');
    }

    /// A member that is there only when true.
    pub(super) fn flag(&mut self, key: &str, is_set: bool) {
        if is_set {
            self.key(key).raw("true");
        }
    }

    /// A member that is there only when not empty.
    pub(super) fn stated(&mut self, key: &str, text: &[u8]) {
        if !text.is_empty() {
            self.key(key).string(text);
        }
    }

    /// An array of strings that is there only when not empty.
    pub(super) fn strings<'t>(&mut self, key: &str, texts: impl IntoIterator<Item = &'t [u8]>) {
        self.list(key, texts, Self::string);
    }

    /// An array of objects that is there only when not empty.
    pub(super) fn objects<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        members: impl Fn(&mut Self, T),
    ) {
        self.list(key, items, |json, item| json.object(|json| members(json, item)));
    }

    pub(super) fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.open(b'{');
        members(self);
        self.close(b'}');
    }

    fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        print: impl Fn(&mut Self, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.key(key).open(b'[');
            items.for_each(|item| print(self.element(), item));
            self.close(b']');
        }
    }

    fn character(&mut self, character: char) {
        match character {
            '"' => self.raw("\\\""),
            '\\' => self.raw("\\\\"),
            '\t' => self.raw("\\t"),
            '\n' => self.raw("\\n"),
            '\r' => self.raw("\\r"),
            _ if character < ' ' || self.also_escape.is_some_and(|escapes| escapes(character)) => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    self.raw(&alloc::format!("\\u{unit:04x}"));
                }
            }
            _ => self.raw(character.encode_utf8(&mut [0; 4])),
        }
    }

    fn drain(&mut self) {
        if self.status.is_ok() {
            self.status = self.out.write_all(&self.text);
        }
        self.text.clear();
    }

    fn new_line(&mut self) {
        const WORTH_WRITING: usize = 64 << 10;
        if self.text.len() >= WORTH_WRITING {
            self.drain();
        }
        self.text.push(b'\n');
        self.text.resize(self.text.len() + 2 * self.depth, b' ');
    }
}
