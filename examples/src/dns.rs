//! DNS messages: names that share their endings with earlier ones.

use std::iter::successors;
use std::net::{Ipv4Addr, Ipv6Addr};

use anyhow::{Result, ensure};
use formats::codec::Repeat;
use formats::{Decode, Describe, Encode, Json};

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(big, origin)]
pub struct Message<'a> {
    pub id: u16,
    #[format(json(hex), after(wire(question_count: u16), wire(counts: [u16; 3])))]
    pub flags: u16,
    #[format(count = question_count)]
    pub questions: Vec<Question<'a>>,
    /// The answers, the authorities and the additional records.
    #[format(each(count = counts[index]))]
    pub sections: [Vec<Record<'a>>; 3],
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
pub struct Question<'a> {
    pub name: Name<'a>,
    pub kind: u16,
    pub class: u16,
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
pub struct Record<'a> {
    pub name: Name<'a>,
    #[format(wire(kind: u16))]
    pub class: u16,
    pub time_to_live: u32,
    #[format(len_prefix = u16, tag = kind)]
    pub data: Data<'a>,
}

#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[repr(u16)]
pub enum Data<'a> {
    Address(Ipv4Addr) = 1,
    NameServer(Name<'a>) = 2,
    Alias(Name<'a>) = 5,
    Authority {
        server: Name<'a>,
        mailbox: Name<'a>,
        serial: u32,
        timers: [u32; 4],
    } = 6,
    Pointer(Name<'a>) = 12,
    Mail {
        preference: u16,
        exchange: Name<'a>,
    } = 15,
    LongAddress(Ipv6Addr) = 28,
    Service {
        priority: u16,
        weight: u16,
        port: u16,
        target: Name<'a>,
    } = 33,
    /// Multicast DNS shortens this name, like the one above.
    Next(Name<'a>, #[format(rest)] &'a [u8]) = 47,
    #[format(other)]
    Other(u16, #[format(rest)] &'a [u8]),
}

/// A word with these bits set points to an earlier name.
const EARLIER: Repeat<u16> = Repeat(0xc000);

/// A name as its labels, from the host's own to the top.
#[derive(Clone, Debug, Decode, Encode, Describe, Json)]
#[format(via(Labels<'a>, read = |labels| labels.name(), write = Name::labels), with = EARLIER)]
pub struct Name<'a>(#[format(json(text))] pub Vec<&'a [u8]>);

/// A name on the wire: a label and then a name, or else the empty label of the root.
#[derive(Decode, Encode, Describe)]
struct Labels<'a> {
    #[format(wire(len: u8, assert = len < 64), len = len)]
    label: &'a [u8],
    #[format(when = len != 0, with = EARLIER)]
    parent: Option<Box<Labels<'a>>>,
}

impl<'a> Labels<'a> {
    fn name(&self) -> Name<'a> {
        let all = successors(Some(self), |labels| labels.parent.as_deref());
        Name(all.map(|labels| labels.label).filter(|label| !label.is_empty()).collect())
    }
}

impl<'a> Name<'a> {
    /// The name that people write as `example.org`.
    pub fn dotted(text: &'a str) -> Result<Self> {
        let labels: Vec<_> = text.split_terminator('.').map(str::as_bytes).collect();
        let is_valid = labels.iter().all(|label| (1..64).contains(&label.len()));
        ensure!(is_valid && text.trim_end_matches('.').len() <= 253, "{text:?} is no host name");
        Ok(Self(labels))
    }

    fn labels(&self) -> Labels<'a> {
        let root = Labels { label: b"", parent: None };
        self.0.iter().rfold(root, |parent, label| Labels { label, parent: Some(Box::new(parent)) })
    }

    /// Capitals make no difference.
    fn is(&self, other: &Name<'_>) -> bool {
        let mut pairs = self.0.iter().zip(&other.0);
        self.0.len() == other.0.len() && pairs.all(|(one, other)| one.eq_ignore_ascii_case(other))
    }
}

impl<'a> Message<'a> {
    /// Puts `new` for each name that is `old`, and returns whether there was any.
    pub fn rename(&mut self, old: &Name<'_>, new: &Name<'a>) -> bool {
        let mut names: Vec<_> = self.questions.iter_mut().map(|it| &mut it.name).collect();
        for Record { name, data, .. } in self.sections.iter_mut().flatten() {
            names.push(name);
            match data {
                Data::NameServer(name) | Data::Alias(name) | Data::Pointer(name) => {
                    names.push(name)
                }
                Data::Mail { exchange: name, .. } | Data::Service { target: name, .. } => {
                    names.push(name);
                }
                Data::Authority { server, mailbox, .. } => names.extend([server, mailbox]),
                Data::Next(name, _) => names.push(name),
                Data::Address(_) | Data::LongAddress(_) | Data::Other(..) => {}
            }
        }
        names.retain(|name| name.is(old));
        names.iter_mut().for_each(|name| new.clone_into(name));
        !names.is_empty()
    }
}
