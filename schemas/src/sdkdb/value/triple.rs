//! Target triples, such as `x86_64-apple-ios13.1-macabi`.

use alloc::vec::Vec;

/// A triple without the version of its system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sdkdb) struct Triple<'t> {
    architecture: &'t [u8],
    vendor: &'t [u8],
    system: &'t [u8],
    environment: &'t [u8],
}

impl<'t> Triple<'t> {
    pub(in crate::sdkdb) fn parse(text: &'t [u8]) -> Option<Self> {
        let mut parts = text.splitn(4, |byte| *byte == b'-');
        let (architecture, vendor, system) = (parts.next()?, parts.next()?, parts.next()?);
        let version = system.iter().rev().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.'));
        let system: &[u8] = match &system[..system.len() - version.count()] {
            b"" => b"unknown",
            b"macos" => b"macosx",
            b"visionos" => b"xros",
            name => name,
        };
        Some(Self { architecture, vendor, system, environment: parts.next().unwrap_or_default() })
    }

    /// Whether the two differ at most in how they name one architecture.
    pub(in crate::sdkdb) fn is_like(self, other: Self) -> bool {
        let family = |triple: Self| {
            let architecture: &[u8] = match triple.architecture {
                b"x86_64h" | b"amd64" => b"x86_64",
                b"aarch64" => b"arm64",
                b"aarch64_32" => b"arm64_32",
                b"i486" | b"i586" | b"i686" => b"i386",
                name => name,
            };
            Self { architecture, ..triple }
        };
        family(self) == family(other)
    }

    /// The macOS whose libraries a Mac Catalyst target also loads.
    pub(in crate::sdkdb) fn fallback(self) -> Option<Self> {
        (self.environment == b"macabi").then_some(Self {
            system: b"macosx",
            environment: b"",
            ..self
        })
    }
}

/// `text` as current releases store it.
pub(in crate::sdkdb) fn canonical(text: &[u8]) -> Vec<u8> {
    let Some(Triple { architecture, vendor, system, environment }) = Triple::parse(text) else {
        return text.to_vec();
    };
    let parts = [architecture, vendor, system, environment];
    parts[..if environment.is_empty() { 3 } else { 4 }].join(&b'-')
}
