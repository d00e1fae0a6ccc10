//! Writing the fields of a struct or a variant, step by step as their schedule says.

mod field;
mod link;
mod offset;
mod record;
mod source;
mod tag;

use std::cell::{Cell, RefCell};

use proc_macro2::{Ident, TokenStream};

pub use tag::TagWriter;

use super::checks;
use super::checksum::Coverages;
use super::frame::{announce, framed, prefixed};
use super::run;
use super::scope::{Home, Scope};
use super::variables::numbered;
use crate::model::body::{Body, Frame};
use crate::model::link::Site;
use crate::model::run::{Kind, Part, bits, split};
use crate::model::schedule::{Schedule, Step, TagHolder};

/// An expression that writes `body`, whose stored fields are in their variables. For a variant, the
/// `tag` comes first, and then the length in the `outer` frame.
pub fn write(body: &Body, scope: Scope, variant: Option<(&TagWriter, &Frame)>) -> TokenStream {
    let is_framed =
        variant.is_some_and(|(_, outer)| outer.len_prefix.is_some()) || !body.frame.is_bare();
    let holder = TagHolder {
        is_patchable: !is_framed && variant.is_some_and(|(tag, _)| tag.is_patchable()),
    };
    let homes: Vec<_> = body
        .fields
        .iter()
        .map(|field| Cell::new(if field.member.is_some() { Home::Stored } else { Home::Nowhere }))
        .collect();
    let writing = Writing {
        body,
        scope: Scope { homes: Some(&homes), ..scope.of(body) },
        homes: &homes,
        schedule: Schedule::new(body, holder),
        coverages: Coverages::new(body, is_framed),
        tag: variant.map(|(tag, _)| tag),
        places: RefCell::default(),
        fixed: RefCell::default(),
    };
    writing.write(variant.map(|(_, outer)| outer).filter(|_| is_framed))
}

struct Writing<'c> {
    body: &'c Body,
    scope: Scope<'c>,
    homes: &'c [Cell<Home>],
    schedule: Schedule,
    coverages: Coverages,
    tag: Option<&'c TagWriter<'c>>,
    /// The variables so far that hold places in the output, with the field that each comes before.
    places: RefCell<Vec<(usize, Ident)>>,
    /// The relations so far whose operands have been put in a variable.
    fixed: RefCell<Vec<Site>>,
}

/// A statement of the writer.
enum Piece {
    /// It writes nothing and needs no exact place, so it can stand in a run.
    Quiet(TokenStream),
    /// Any other, and how many bits it is likely to leave of a byte, given those before it.
    Loud(TokenStream, Option<u64>),
    Number(Number),
}

/// A field that can be part of a run.
struct Number {
    label: String,
    /// Whether nothing looks at its value.
    is_ignored: bool,
    parts: Vec<Part>,
    /// Its value, or else the variable that is to say where it was left blank.
    value: Result<TokenStream, Ident>,
    /// The variable for its offset.
    start: Option<Ident>,
    /// Whether it is a tag, which may stand elsewhere.
    is_tag: bool,
    /// The statement for when it is in no run.
    alone: TokenStream,
}

impl Writing<'_> {
    /// With the `outer` frame of an enum, the tag is kept apart from the fields.
    fn write(&self, outer: Option<&Frame>) -> TokenStream {
        let (body, scope) = (self.body, self.scope);
        let declarations: TokenStream =
            (0..body.fields.len()).map(|index| self.declare(index)).collect();
        let mut lead = match self.tag.filter(|_| !body.holds_tag()) {
            Some(tag) => self.write_tag(tag, crate::model::schedule::Way::Now),
            None => Vec::new(),
        };
        let after_tag = self
            .schedule
            .steps
            .iter()
            .position(|step| body.holds_tag() && matches!(step, Step::Write(0, _)));
        let (before, after) = self.schedule.steps.split_at(after_tag.map_or(0, |tag| tag + 1));
        lead.extend(before.iter().flat_map(|step| self.step(step)));
        let start =
            (!body.asserts.is_empty()).then(|| Piece::Quiet(code!(let __start = __writer.here();)));
        let mut fields: Vec<Piece> =
            start.into_iter().chain(after.iter().flat_map(|step| self.step(step))).collect();
        if outer.is_none() {
            fields.splice(..0, std::mem::take(&mut lead));
        }
        let (tickets, notes) = (self.tickets(), self.notes());
        let (lead, fields) = (assemble(lead), assemble(fields));
        let fields = framed(
            &body.frame,
            scope,
            prefixed(&body.frame, scope, code!({ #tickets #fields #notes __p::Ok(()) })),
        );
        let fields = outer.iter().fold(fields, |fields, outer| prefixed(outer, scope, fields));
        code!({ #declarations #lead #fields })
    }

    fn step(&self, step: &Step) -> Vec<Piece> {
        let (body, links) = (self.body, &self.body.links);
        vec![match step {
            Step::Grow(link) => Piece::Quiet(self.grow(&links[*link])),
            Step::Relate(link) => Piece::Quiet(self.relate(&links[*link])),
            Step::Solve(link) => Piece::Loud(self.solve(&links[*link]), Some(0)),
            Step::Verify(site) => Piece::Loud(self.verify(*site), Some(0)),
            Step::Compute(index) if body.fields[*index].value().is_some() => {
                Piece::Quiet(self.compute(*index))
            }
            Step::Compute(index) => Piece::Loud(self.compute(*index), Some(0)),
            Step::Reserve(reservation) => Piece::Loud(self.reserve(reservation), Some(0)),
            Step::Write(index, way) => return self.write_field(*index, *way),
            Step::Close(index) => Piece::Loud(self.close(*index), Some(0)),
            Step::Announce => Piece::Loud(announce(&body.frame.orders, self.scope), Some(0)),
            Step::Assert(index, number) => {
                let assert =
                    &index.map_or(&body.asserts, |index| &body.fields[index].asserts)[*number];
                let check = checks::assert(assert, *index, body, self.scope);
                Piece::Quiet(code!(if __writer.checks() { #check }))
            }
        }]
    }

    /// `pieces`, which write the field at `index`, between the places that checksums need.
    fn marked(&self, index: usize, pieces: Vec<Piece>) -> Vec<Piece> {
        let mark = |before: usize, mark: Ident| {
            self.places.borrow_mut().push((before, mark.clone()));
            Piece::Loud(code!(let mut #mark = __writer.mark();), Some(0))
        };
        let is_reserved = self.schedule.way(index) == crate::model::schedule::Way::Slot;
        let before =
            self.coverages.before(index).filter(|_| !is_reserved).map(|from| mark(index, from));
        before
            .into_iter()
            .chain(pieces)
            .chain(self.coverages.after(index).map(|to| mark(index + 1, to)))
            .collect()
    }

    /// The variable for the offset of the field at `index`, if an error needs that.
    fn start(&self, index: usize) -> Option<Ident> {
        self.body
            .fields
            .get(index)
            .filter(|field| !field.asserts.is_empty())
            .map(|_| numbered("start", index))
    }
}

/// A variable of the macro's own, one for each relation.
fn sited(name: &str, site: Site) -> Ident {
    numbered(&format!("{name}{}_", site.field), site.layer)
}

/// The statements, with the numbers among them gathered into runs.
fn assemble(pieces: Vec<Piece>) -> TokenStream {
    let (mut code, mut row, mut phase) = (TokenStream::new(), Vec::new(), 0);
    for piece in pieces.into_iter().chain([Piece::Loud(TokenStream::new(), None)]) {
        match piece {
            Piece::Loud(statement, width) => {
                code.extend(assemble_row(&std::mem::take(&mut row), &mut phase));
                code.extend(statement);
                phase = width.map_or(0, |width| (phase + width % 8) % 8);
            }
            quiet => row.push(quiet),
        }
    }
    code
}

fn assemble_row(row: &[Piece], phase: &mut u64) -> TokenStream {
    let numbers: Vec<(usize, &Number)> =
        row.iter()
            .enumerate()
            .filter_map(|(place, piece)| {
                if let Piece::Number(number) = piece { Some((place, number)) } else { None }
            })
            .collect();
    let parts: Vec<&[Part]> = numbers.iter().map(|(_, number)| number.parts.as_slice()).collect();
    let (mut code, mut next) = (TokenStream::new(), 0);
    let one_by_one = |pieces: &[Piece]| -> TokenStream {
        let statement = |piece: &Piece| match piece {
            Piece::Quiet(code)
            | Piece::Loud(code, _)
            | Piece::Number(Number { alone: code, .. }) => code.clone(),
        };
        pieces.iter().map(statement).collect()
    };
    for (group, _) in split(&parts, *phase).into_iter().filter(|(_, is_run)| *is_run) {
        let (first, last) = (numbers[group.start].0, numbers[group.end - 1].0);
        code.extend([one_by_one(&row[next..first]), write_run(&row[first..=last], &parts[group])]);
        next = last + 1;
    }
    *phase = (*phase + parts.iter().map(|parts| bits(parts)).sum::<u64>()) % 8;
    code.extend(one_by_one(&row[next..]));
    code
}

fn write_run(pieces: &[Piece], parts: &[&[Part]]) -> TokenStream {
    let (mut at, mut skipped, mut stores) = (0, code!(0), TokenStream::new());
    let mut unread = Vec::new();
    for piece in pieces {
        let number = match piece {
            Piece::Number(number) => number,
            Piece::Quiet(code) | Piece::Loud(code, _) => {
                stores.extend(code.clone());
                continue;
            }
        };
        if number.is_tag {
            let len = bits(&number.parts) as usize / 8;
            skipped = code!(if __place == __p::TagPlace::Here { 0 } else { #len });
        }
        let spot = |at: u64| code!(__writer.spot().plus(#at.saturating_sub(8 * __skipped as u64)));
        stores.extend(number.start.iter().map(|start| {
            code! {
                let #start = __writer.here() + (#at / 8).saturating_sub(__skipped as u64);
            }
        }));
        let mut paddings = 0_usize;
        for part in &number.parts {
            let (label, is_value, end) = (&number.label, part.is_value(), at + part.bits);
            if matches!(part.kind, Kind::Padding) || is_value && number.is_ignored {
                unread.push(code!(((#label, #is_value, #paddings), #at, #end)));
                paddings += 1;
            }
            stores.extend(match (&number.value, part.is_value()) {
                (Err(blank), true) => {
                    let spot = spot(at);
                    code!(let mut #blank = #spot;)
                }
                (value, _) => {
                    run::store(&number.label, part, at, &value.clone().unwrap_or_default())
                }
            });
            at += part.bits;
        }
    }
    let lens = parts.iter().copied().flatten().map(|part| (part.bits / 8) as u8);
    let (len, mut wants) = (at as usize / 8, run::wants(parts.iter().copied().flatten()));
    if matches!(pieces.first(), Some(Piece::Number(Number { is_tag: true, .. }))) {
        let others = run::wants(parts[1..].iter().copied().flatten());
        wants = code!(if __place == __p::TagPlace::Here { #wants } else { #others });
    }
    let unread =
        (!unread.is_empty()).then(|| code!(__writer.keep_unread(&mut __run, &[#(#unread),*]);));
    code! {
        let (mut __run, __skipped): (_, usize) = (__writer.start_run::<#len>(#wants)?, #skipped);
        #stores
        #unread
        __writer.write_run(__run, &[#(#lens),*], __skipped)?;
    }
}
