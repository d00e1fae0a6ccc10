//! Tokens as text, spaced as their author spaced them.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// `tokens` on one line, with a space wherever the source has a gap.
pub fn as_written(tokens: TokenStream) -> String {
    let mut line = Line::default();
    line.extend(tokens);
    line.text
}

#[derive(Default)]
struct Line {
    text: String,
    /// The line and column at which the last token ends.
    end: Option<(usize, usize)>,
}

impl Line {
    fn extend(&mut self, tokens: TokenStream) {
        for token in tokens {
            let TokenTree::Group(group) = token else {
                self.push(&token.to_string(), token.span());
                continue;
            };
            let [open, close] = match group.delimiter() {
                Delimiter::Parenthesis => ["(", ")"],
                Delimiter::Bracket => ["[", "]"],
                Delimiter::Brace => ["{", "}"],
                Delimiter::None => {
                    self.extend(group.stream());
                    continue;
                }
            };
            self.push(open, group.span_open());
            self.extend(group.stream());
            self.push(close, group.span_close());
        }
    }

    fn push(&mut self, token: &str, span: Span) {
        let span = span.unwrap();
        let is_apart = self.end.is_some_and(|end| end != (span.line(), span.column()));
        // A line break or a macro's argument also makes a gap, where no one would write a space.
        let clings = [")", "]", ",", ";"].contains(&token)
            || self.text.ends_with(['(', '['])
            || self.text.ends_with("::")
            || token == ":" && self.text.ends_with(char::is_alphanumeric);
        if is_apart && !clings {
            self.text.push(' ');
        }
        self.text.push_str(token);
        self.end = Some((span.end().line(), span.end().column()));
    }
}
