//! The first bytes of a file, and the JSON that people take for one.

use formats::{Error, ErrorKind, Mode, Reader, Result};

use crate::sdkdb::records::MAGIC;

pub(in crate::sdkdb) const PARTIAL: &str = "this is a partial SDKDB (one project's JSON, which \
    `tapi sdkdb` merges with others), not a whole one";
const FULL: &str = "this is an SDKDB as JSON (which `sdkdb import` converts), not as bitcode";

/// What the JSON that starts with `bytes` is, going by its first keys.
pub(in crate::sdkdb) fn json_kind(bytes: &[u8]) -> Option<&'static str> {
    // Dropping what is not ASCII reads UTF-16 and byte-order marks as well.
    let is_plain = |byte: &u8| byte.is_ascii_graphic();
    let text: alloc::string::String =
        bytes.iter().take(4096).copied().filter(is_plain).map(char::from).collect();
    let first_key = text.strip_prefix("{\"")?.split('"').next()?;
    if ["SDKContentRoot\":[", "\"RuntimeRoot\":["].iter().any(|key| text.contains(key)) {
        return Some(PARTIAL);
    }
    (first_key.contains("-apple-") || first_key == "projectWithError").then_some(FULL)
}

pub(in crate::sdkdb) fn read_magic(reader: &mut Reader<'_, impl Mode>) -> Result<()> {
    if let Some(kind) = json_kind(reader.remainder()) {
        return Err(Error::new(ErrorKind::Magic, 0).with_message(kind));
    }
    reader.within("magic", |reader| match reader.bytes(MAGIC.len())? {
        found if found == MAGIC => Ok(()),
        found => Err(Error::new(ErrorKind::Magic, 0).with_expected(MAGIC).with_found(found)),
    })
}
