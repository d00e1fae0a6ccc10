//! Giving pieces the places that they had in an original.
//!
//! Pinned pieces go first, then those that are unchanged, then those that still fit. The others move to
//! the end. What the old value took and the new one does not becomes zeros, and all else stays.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Linker, Piece, Placed};
use crate::Result;
use crate::facts::order::gap;
use crate::write::over::{Home, Space};
use crate::write::stack::Full;
use crate::write::{Sink, Writer};

/// The bytes of a region, as they are put together.
struct Image {
    bytes: Vec<u8>,
    /// The ends of the stretches that the new value has taken, by their starts.
    taken: BTreeMap<usize, usize>,
    /// The end of the last byte that the old value did not take.
    unread_end: usize,
}

/// A piece that is to go into an [`Image`], in whose terms its places are.
struct Guest<'l> {
    piece: &'l Piece,
    bytes: &'l [u8],
    origin: usize,
    /// Its old place.
    home: Option<Range<usize>>,
    start: Option<usize>,
}

impl Image {
    fn new(original: &[u8], space: &Space) -> Self {
        let mut bytes = original[..original.len().saturating_sub(space.back)].to_vec();
        let mut old: Vec<_> = space.targets.iter().cloned().chain(Some(0..space.front)).collect();
        old.sort_by_key(|range| range.start);
        let (mut covered, mut unread_end, len) = (0, 0, bytes.len());
        for Range { start, end } in old.into_iter().filter(|range| range.start < len) {
            if start > covered {
                unread_end = start;
            }
            let end = end.clamp(covered, len);
            bytes[start.clamp(covered, end)..end].fill(0);
            covered = end;
        }
        Self {
            bytes,
            taken: BTreeMap::new(),
            unread_end: if covered < len { len } else { unread_end },
        }
    }

    /// The parts of `range` that are taken.
    fn overlaps(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let before = self.taken.range(..range.end).rev();
        let reaching = before.take_while(move |(_, end)| **end > range.start);
        reaching.map(move |(start, end)| range.start.max(*start)..range.end.min(*end))
    }

    /// Whether `bytes` are what the new value has there already, wherever it has something.
    fn agrees(&self, start: usize, bytes: &[u8]) -> bool {
        self.overlaps(start..start + bytes.len())
            .all(|part| self.bytes[part.clone()] == bytes[part.start - start..part.end - start])
    }

    /// The first byte that nothing reads and `bytes` would destroy. Blank ones do not count.
    fn loss(&self, start: usize, bytes: &[u8]) -> Option<usize> {
        let mut pairs = self.bytes.iter().skip(start).zip(bytes);
        pairs.position(|(old, new)| old != new && !matches!(old, 0 | 0xff)).map(|at| start + at)
    }

    fn take(&mut self, start: usize, bytes: &[u8]) -> Result<(), Full> {
        let mut range = start..start.checked_add(bytes.len()).ok_or(Full)?;
        self.grow(range.end, 0)?;
        self.bytes[range.clone()].copy_from_slice(bytes);
        while let Some((&start, &end)) = self.taken.range(..=range.end).next_back()
            && end >= range.start
        {
            self.taken.remove(&start);
            range = range.start.min(start)..range.end.max(end);
        }
        self.taken.insert(range.start, range.end);
        Ok(())
    }

    fn grow(&mut self, len: usize, fill: u8) -> Result<(), Full> {
        self.bytes.try_reserve(len.saturating_sub(self.bytes.len())).map_err(|_| Full)?;
        self.bytes.resize(len.max(self.bytes.len()), fill);
        Ok(())
    }

    /// Gives each guest that can stay its old place.
    fn keep(&mut self, guests: &mut [Guest<'_>], original: &[u8]) -> Result<(), Full> {
        let (mut wanted, moving) = (Vec::new(), must_move(guests, original.len()));
        for (guest, _) in guests.iter_mut().zip(moving).filter(|(_, moves)| !moves) {
            if let (None, Some(home)) = (guest.start, guest.home.clone()) {
                wanted.push((original[home.clone()] != *guest.bytes, home.start, guest));
            }
        }
        wanted.sort_by_key(|(is_changed, ..)| *is_changed);
        for (_, start, guest) in wanted {
            if self.agrees(start, guest.bytes) {
                self.take(start, guest.bytes)?;
                guest.start = Some(start);
            }
        }
        Ok(())
    }

    /// Puts other guests where there is nothing but `fill`, in their order.
    fn use_room(&mut self, guests: &mut [Guest<'_>], fill: u8) -> Result<(), Full> {
        let mut next = 0;
        for guest in guests.iter_mut().filter(|guest| guest.start.is_none()) {
            let (Piece { placement, open_ended, .. }, len) = (guest.piece, guest.bytes.len());
            if placement.packed || *open_ended {
                break;
            }
            next = next.max(guest.origin);
            let start = loop {
                let start = next.saturating_add(gap((next - guest.origin) as u64, placement.align));
                let Some(place) = self.bytes.get(start..).and_then(|rest| rest.get(..len)) else {
                    return Ok(());
                };
                let taken = self.overlaps(start..start + len).next().map(|taken| taken.end);
                let used = place.iter().rposition(|byte| *byte != fill).map(|at| start + at + 1);
                match taken.max(used) {
                    Some(end) => next = end,
                    None => break start,
                }
            };
            self.take(start, guest.bytes)?;
            (guest.start, next) = (Some(start), start + len);
        }
        Ok(())
    }

    /// Puts the other guests at the end. That is aligned as they are, if it was in the original.
    fn append(&mut self, guests: &mut [Guest<'_>]) -> Result<(), Full> {
        let (old_len, taken_end) = (self.bytes.len(), self.taken.last_key_value().map(|it| *it.1));
        self.bytes.truncate(self.unread_end.max(taken_end.unwrap_or(0)));
        let (mut twins, mut last) = (BTreeMap::new(), None);
        for guest in guests.iter_mut().filter(|guest| guest.start.is_none()) {
            let (placement, origin) = (guest.piece.placement, guest.origin);
            let key = placement.shared.then_some((origin, placement.align, guest.bytes));
            guest.start = key.and_then(|key| twins.get(&key).copied());
            if guest.start.is_none() {
                let free = self.bytes.len().max(origin);
                let start = free.saturating_add(gap((free - origin) as u64, placement.align));
                self.grow(start, placement.fill)?;
                self.take(start, guest.bytes)?;
                twins.extend(key.map(|key| (key, start)));
                (guest.start, last) = (Some(start), Some(guest.piece));
            }
        }
        match last.filter(|last| !last.open_ended).map(|last| last.placement) {
            Some(last) if old_len > 0 && gap(old_len as u64, last.align) == 0 => {
                self.grow(self.bytes.len() + gap(self.bytes.len() as u64, last.align), last.fill)
            }
            _ => Ok(()),
        }
    }
}

/// Which guests cannot have their old places, whatever others take, in a region of `len` bytes.
fn must_move(guests: &[Guest<'_>], len: usize) -> Vec<bool> {
    let fits = |guest: &Guest<'_>| {
        let fits =
            |home: &Range<usize>| home.start >= guest.origin && guest.bytes.len() <= home.len();
        guest.start.is_some() || guest.home.as_ref().is_some_and(fits)
    };
    let mut moving: Vec<bool> = guests.iter().map(|guest| !fits(guest)).collect();

    // Where each length is the distance to the next offset, they all stay or all go.
    let mut first = 0;
    for row in
        guests.chunk_by(|one, next| one.piece.placement.packed && next.piece.placement.packed)
    {
        let ends = row.iter().map(|it| it.home.as_ref().map(|home| home.start + it.bytes.len()));
        let starts = row[1..].iter().map(|it| it.home.as_ref().map(|home| home.start));
        let own = &mut moving[first..][..row.len()];
        if own.contains(&true) || ends.zip(starts).any(|(end, start)| end != start) {
            own.fill(true);
        }
        first += row.len();
    }

    // What comes last must stay last: a later section, and what reads to the end.
    let movers = guests.iter().zip(&moving).filter(|(_, moves)| **moves);
    let lowest = movers.map(|(guest, _)| guest.piece.placement.section).min();
    for (guest, moves) in guests.iter().zip(&mut moving) {
        let is_later = lowest.is_some_and(|lowest| guest.piece.placement.section > lowest);
        let ends = guest.home.as_ref().is_some_and(|home| home.start + guest.bytes.len() == len);
        *moves |= is_later || guest.piece.open_ended && (lowest.is_some() || !ends);
    }
    moving
}

impl<S: Sink> Writer<'_, S> {
    /// Puts `due` where they were, in the region or target that is being written or else the output.
    pub(super) fn keep_places(&mut self, linker: &mut Linker, due: &[usize]) -> Result<()> {
        let (first, outer_tail, old) = self.guide().container();
        let mut guests: Vec<_> = due.iter().map(|id| linker.guest(*id, first, &old)).collect();
        let (front, back) = (self.sink.filled() - first, self.state.tail - outer_tail);
        let targets = guests.iter().filter_map(|guest| guest.home.clone());
        let space = self.guide().space(|| Space { front, back, targets: targets.collect() });
        let original = self.guide().original()[old].to_vec();
        let mut image =
            space.map_or(Image::new(&[], &Space::default()), |it| Image::new(&original, &it));

        let front = self.sink.contents().map(|all| all[first..].to_vec()).unwrap_or_default();
        self.pin(&mut image, first, 0, &front)?;
        for guest in &mut guests {
            let is_unread = matches!(guest.piece.home, Home::Unread);
            let Some(position) = guest.piece.fixed.or(is_unread.then_some(guest.piece.forecast))
            else {
                continue;
            };
            let start = guest.origin.saturating_add(position.try_into().unwrap_or(usize::MAX));
            guest.start = Some(start);
            if !is_unread {
                self.pin(&mut image, first, start, guest.bytes)?;
            }
        }
        let room = self.guide().room();
        let kept = image
            .keep(&mut guests, &original)
            .and_then(|()| room.map_or(Ok(()), |fill| image.use_room(&mut guests, fill)))
            .and_then(|()| image.append(&mut guests));
        self.room(kept)?;
        self.sink.cut(first);
        self.bytes(&image.bytes)?;

        let places: Vec<_> = guests
            .iter()
            .map(|it| (it.start.unwrap_or(it.origin) - it.origin, it.bytes.len()))
            .collect();
        for (id, (position, len)) in due.iter().zip(places) {
            let (piece, position) = (&mut linker.pieces[*id], position as u64);
            piece.placed = Some(Placed { position, len: len as u64, follows: None });
            self.guide().note_position(piece.turns.start, position);
            if position != piece.forecast {
                self.plan.notes().passes.count_wrong();
            }
        }
        Ok(())
    }

    /// Puts `bytes` at `start` of an `image` that begins at the index `first`, since they cannot move.
    fn pin(&mut self, image: &mut Image, first: usize, start: usize, bytes: &[u8]) -> Result<()> {
        let fault = match start.checked_add(bytes.len()) {
            Some(_) if !image.agrees(start, bytes) => Some((super::place::OVERLAPS, start)),
            _ => image.loss(start, bytes).map(|lost| {
                ("this has grown over bytes of the original that nothing declares", lost)
            }),
        };
        if let Some((why, at)) = fault.filter(|_| !self.guide().is_learning()) {
            self.object(self.ambiguous(why).with_offset(self.offset_of(first + at)))?;
        }
        self.room(image.take(start, bytes))
    }
}

impl Linker {
    /// The piece `id` in a container that starts at the index `first`, and was `old` in the original.
    fn guest(&self, id: usize, first: usize, old: &Range<usize>) -> Guest<'_> {
        let piece = &self.pieces[id];
        let home = match &piece.home {
            Home::Bytes(home) if old.start <= home.start && home.end <= old.end => {
                Some(home.start - old.start..home.end - old.start)
            }
            _ => None,
        };
        let bytes = &self.heaps[piece.level as usize].bytes[piece.bytes.clone()];
        Guest { piece, bytes, origin: piece.origin.index.saturating_sub(first), home, start: None }
    }

    /// Whether any piece from `first` on has yet to be placed.
    pub(in crate::write) fn has_unplaced(&self, first: usize) -> bool {
        self.pieces[first..].iter().any(|piece| piece.placed.is_none())
    }

    /// Notes where the piece that was just added used to be.
    pub(in crate::write) fn give_home(&mut self, home: Home, is_shared: bool) {
        if let Some(piece) = self.pieces.last_mut() {
            (piece.home, piece.placement.shared) = (home, is_shared);
        }
    }
}
