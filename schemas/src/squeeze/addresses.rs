//! What RISC OS keeps about a file, and how other systems spell it in the name.

use alloc::format;
use alloc::string::String;

/// A file's load and exec addresses, which may instead hold its type and time.
///
/// ```
/// use formats_schemas::squeeze::{Addresses, FileType};
///
/// let (stem, addresses) = Addresses::split_name("game,9000-9040").unwrap();
/// assert_eq!((stem, addresses), ("game", Addresses { load: 0x9000, exec: 0x9040 }));
/// assert_eq!(Addresses::from(FileType::MODULE).suffix(), ",ffa");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Addresses {
    /// Where the file goes in memory, or `0xfff`, a type and the top of a time.
    pub load: u32,
    /// Where it starts to run, or the rest of the time.
    pub exec: u32,
}

/// The 12-bit type of a RISC OS file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileType(u16);

impl FileType {
    /// A program that loads and starts at [`Addresses::APPLICATION`].
    pub const ABSOLUTE: Self = Self(0xff8);
    /// A relocatable module.
    pub const MODULE: Self = Self(0xffa);
    /// What squeeze makes of a file that is not a program.
    pub const SQUEEZED_DATA: Self = Self(0xfea);
}

impl From<FileType> for Addresses {
    fn from(file_type: FileType) -> Self {
        Self { load: 0xfff0_0000 | u32::from(file_type.0) << 8, exec: 0 }
    }
}

impl Addresses {
    /// Where a typed program loads and starts.
    pub const APPLICATION: Self = Self { load: 0x8000, exec: 0x8000 };

    /// The type, if these are not real addresses.
    pub fn file_type(self) -> Option<FileType> {
        (self.load >> 20 == 0xfff).then_some(FileType((self.load >> 8 & 0xfff) as u16))
    }

    /// The stem of a name that ends in `,ttt` or `,load-exec`, and what that suffix says.
    pub fn split_name(name: &str) -> Option<(&str, Self)> {
        let number = |digits: &str| {
            let is_plain =
                digits.len() <= 8 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
            u32::from_str_radix(digits, 16).ok().filter(|_| is_plain)
        };
        let (stem, suffix) = name.rsplit_once(',')?;
        let addresses = match suffix.split_once('-') {
            Some((load, exec)) => Self { load: number(load)?, exec: number(exec)? },
            None if suffix.len() == 3 => FileType(number(suffix)? as u16).into(),
            None => return None,
        };
        Some((stem, addresses))
    }

    /// The suffix for a name, with its comma.
    pub fn suffix(self) -> String {
        match self.file_type() {
            Some(FileType(number)) => format!(",{number:03x}"),
            None => format!(",{:x}-{:x}", self.load, self.exec),
        }
    }
}
