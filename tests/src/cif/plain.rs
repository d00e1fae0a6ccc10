//! The format with no framework and no cleverness: owned strings, and a table that is scanned.

use formats_schemas::cif::{self, Frameworks, ImageMap, WordSize};

/// An image map that owns everything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    /// The operating system.
    pub platform: String,
    /// 16, 32 or 64.
    pub bits: u32,
    /// The images.
    pub images: Vec<Image>,
}

/// An image of a [`Map`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// Its path.
    pub path: String,
    /// Its build ID.
    pub build_id: Vec<u8>,
    /// Its first address.
    pub base: u64,
    /// The address after its last.
    pub end: u64,
}

impl Map {
    /// The same map in the library's type.
    ///
    /// # Panics
    /// If `bits` is not a word size.
    pub fn view(&self, frameworks: Frameworks) -> ImageMap<'_> {
        let mut map =
            ImageMap::new(&self.platform, WordSize::from_bits(self.bits).expect("a word size"));
        map.frameworks = frameworks;
        for Image { path, build_id, base, end } in &self.images {
            map.push(cif::Image { path, build_id, base: *base, end_of_text: *end });
        }
        map
    }
}

fn fixed_table() -> Vec<(usize, Vec<u8>)> {
    let prefixes = [
        "/lib",
        "/usr/lib",
        "/usr/local/lib",
        "/opt/lib",
        "/System/Library/Frameworks",
        "/System/Library/PrivateFrameworks",
        "/System/iOSSupport",
        "/Library/Frameworks",
        "/System/Applications",
        "/Applications",
        "C:\\Windows\\System32",
        "C:\\Program Files",
    ];
    prefixes.iter().map(|prefix| prefix.as_bytes().to_vec()).enumerate().collect()
}

/// Codes 12 to 31 are skipped.
fn define(table: &mut Vec<(usize, Vec<u8>)>, prefix: &[u8]) {
    table.push((table.len() + 20, prefix.to_vec()));
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn count(&mut self, most: usize) -> Option<usize> {
        let mut count = 0;
        loop {
            let byte = self.byte()?;
            count = Some(count << 7 | usize::from(byte & 0x7f)).filter(|count| *count <= most)?;
            if byte < 0x80 {
                return Some(count);
            }
        }
    }

    fn signed(&mut self, len: u8) -> Option<i64> {
        let bytes = self.take(len.into())?;
        Some(
            bytes[1..]
                .iter()
                .fold(i64::from(bytes[0] as i8), |number, byte| number << 8 | i64::from(*byte)),
        )
    }

    fn path(&mut self, table: &mut Vec<(usize, Vec<u8>)>) -> Option<String> {
        let (mut path, mut first_str) = (Vec::new(), None);
        loop {
            let op = self.byte()?;
            let low = usize::from(op & 0x3f);
            match op {
                0 => break,
                0x01..=0x3f => {
                    let start = *first_str.get_or_insert(path.len());
                    for &byte in self.take(low)? {
                        if (byte == b'/' || byte == b'\\') && path.len() > start {
                            define(table, &path[start..]);
                        }
                        path.push(byte);
                    }
                }
                0x40..=0x7f => {
                    let (version, name) = (self.byte()?, self.take(low + 1)?);
                    path.extend(framework(name, version));
                    break;
                }
                0x80.. => {
                    let far =
                        |code: usize, byte: &u8| code.checked_mul(256)?.checked_add((*byte).into());
                    let code = if op < 0xc0 {
                        low
                    } else {
                        self.take(low + 1)?.iter().try_fold(0, far)?.checked_add(64)?
                    };
                    path.extend_from_slice(&table.iter().find(|(known, _)| *known == code)?.1);
                }
            }
            if path.len() > 128 << 10 {
                return None;
            }
        }
        String::from_utf8(path).ok().filter(|path| path.len() <= 128 << 10)
    }
}

fn framework(name: &[u8], version: u8) -> Vec<u8> {
    match version {
        1 => [b"/", name, b".framework/", name].concat(),
        _ => [b"/", name, b".framework/Versions/", &[version], b"/", name].concat(),
    }
}

/// The map that is all of `bytes`, or `None` if they are damaged.
pub fn decode(bytes: &[u8]) -> Option<Map> {
    let mut input = Input(bytes);
    let bits = *[16, 32, 64].get(usize::from(input.byte()?))?;
    let len = input.byte()?;
    let platform = String::from_utf8(input.take(len.into())?.to_vec()).ok()?;
    let (mask, mut table, mut images, mut base) =
        (u64::MAX >> (64 - bits), fixed_table(), Vec::new(), 0_u64);
    for _ in 0..input.count(1 << 20)? {
        let header = input.byte()?;
        base = if header & 0x80 == 0 { 0 } else { base }
            .wrapping_add_signed(input.signed((header >> 3 & 7) + 1)?)
            & mask;
        let end = Some(base.wrapping_add_signed(input.signed((header & 7) + 1)?) & mask)
            .filter(|end| *end >= base)?;
        let len = input.count(1024)?;
        let build_id = input.take(len)?.to_vec();
        images.push(Image { path: input.path(&mut table)?, build_id, base, end });
    }
    input.0.is_empty().then_some(Map { platform, bits, images })
}

fn put_count(out: &mut Vec<u8>, count: usize) {
    for group in (0..=(usize::BITS - count.leading_zeros()) / 7).rev() {
        out.push((count >> (7 * group)) as u8 & 0x7f | if group > 0 { 0x80 } else { 0 });
    }
}

fn width(number: i64) -> usize {
    (1..8).find(|len| number << (64 - 8 * len) >> (64 - 8 * len) == number).unwrap_or(8)
}

fn put_path(out: &mut Vec<u8>, path: &[u8], table: &mut Vec<(usize, Vec<u8>)>, flat: bool) {
    let mut rest = path;
    while let Some((code, prefix)) = table
        .iter()
        .filter(|(_, prefix)| rest.starts_with(prefix))
        .max_by_key(|(_, prefix)| prefix.len())
    {
        if *code < 64 {
            out.push(0x80 | *code as u8);
        } else {
            let bytes = (code - 64).to_be_bytes();
            let bytes =
                &bytes[bytes.iter().position(|byte| *byte != 0).unwrap_or(bytes.len() - 1)..];
            out.push(0xc0 | (bytes.len() - 1) as u8);
            out.extend_from_slice(bytes);
        }
        rest = &rest[prefix.len()..];
    }
    let name = path.rsplit(|byte| *byte == b'/' || *byte == b'\\').next().unwrap_or_default();
    let versioned = rest
        .len()
        .checked_sub(name.len() + 2)
        .map(|place| rest[place])
        .filter(|version| *version != 1);
    let mut versions = versioned.into_iter().chain(flat.then_some(1));
    if (1..=64).contains(&name.len())
        && let Some(version) = versions.find(|version| framework(name, *version) == rest)
    {
        out.extend_from_slice(&[0x40 | (name.len() - 1) as u8, version]);
        return out.extend_from_slice(name);
    }
    for chunk in rest.chunks(63) {
        out.push(chunk.len() as u8);
        out.extend_from_slice(chunk);
    }
    out.push(0);
    (1..rest.len())
        .filter(|place| rest[*place] == b'/' || rest[*place] == b'\\')
        .for_each(|place| define(table, &rest[..place]));
}

/// The bytes of a valid `map`.
pub fn encode(map: &Map, frameworks: Frameworks) -> Vec<u8> {
    let mut out = vec![(map.bits / 32) as u8, map.platform.len() as u8];
    out.extend_from_slice(map.platform.as_bytes());
    put_count(&mut out, map.images.len());
    let signed = |address: u64| (address as i64) << (64 - map.bits) >> (64 - map.bits);
    let (mut table, mut previous) = (fixed_table(), 0);
    for image in &map.images {
        let base = signed(image.base);
        let (distance, size) = (base.wrapping_sub(previous), signed(image.end).wrapping_sub(base));
        let (flag, address) =
            if width(distance) < width(base) { (0x80, distance) } else { (0, base) };
        out.push((flag | (width(address) - 1) << 3 | (width(size) - 1)) as u8);
        out.extend_from_slice(&address.to_be_bytes()[8 - width(address)..]);
        out.extend_from_slice(&size.to_be_bytes()[8 - width(size)..]);
        put_count(&mut out, image.build_id.len());
        out.extend_from_slice(&image.build_id);
        put_path(&mut out, image.path.as_bytes(), &mut table, frameworks == Frameworks::Flat);
        previous = base;
    }
    out
}
