//! Image maps that are only base64.

use alloc::boxed::Box;

use super::{Capture, Found, line_ends};
use crate::Likelihood;
use crate::cif::{Container, recognise};

/// The map that `text` is, or else the maps among its words, or else why it is none.
pub(super) fn maps(text: &str) -> Box<dyn Iterator<Item = Found> + '_> {
    let (line, inner) = unquoted(text);
    let whole = Container::resembles(inner).then(|| Container::parse(inner));
    let mut words = among_words(text).peekable();
    if whole.as_ref().is_some_and(|whole| whole.as_ref().is_ok_and(is_sound))
        || words.peek().is_none()
    {
        let found = whole.map(|whole| Found { line, capture: whole.map(Capture::Compact) });
        return Box::new(found.into_iter());
    }
    Box::new(words)
}

/// `text` without quotes around it that JSON does not know, and the line on which that starts.
fn unquoted(text: &str) -> (usize, &str) {
    let is_wrapping = |character: char| character.is_whitespace() || "'`‘’“”".contains(character);
    let inner = text.trim_start_matches(is_wrapping);
    (1 + line_ends(&text[..text.len() - inner.len()]), inner.trim_end_matches(is_wrapping))
}

fn among_words(text: &str) -> impl Iterator<Item = Found> {
    /// Shorter words would now and then be a map by chance.
    const SHORTEST: usize = 16;
    let is_digit =
        |character: char| character.is_ascii_alphanumeric() || "+/-_\\".contains(character);
    text.lines().zip(1..).flat_map(move |(words, line)| {
        let words = words.split(move |character| !is_digit(character));
        words
            .filter(|word| word.len() >= SHORTEST && word.starts_with('A'))
            .filter_map(|word| Container::parse(&word.replace('\\', "")).ok().filter(is_sound))
            .map(move |container| Found { line, capture: Ok(Capture::Compact(container)) })
    })
}

fn is_sound(container: &Container) -> bool {
    container.image_map.as_ref().is_some_and(|map| recognise(map) != Likelihood::No)
}
