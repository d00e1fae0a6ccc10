//! The syntax of attributes.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Expr, Pat, Result, Token, parenthesized};

use super::keyword::Form;
use super::{Argument, Attr, Key, Owner, Param};
use crate::mistakes::Mistakes;

/// Puts parentheses around each operation that came as an argument of `macro_rules!`. The compiler
/// forgets its invisible ones on the way back from a derive.
pub fn parenthesised(tokens: TokenStream) -> TokenStream {
    let regroup = |token| {
        let TokenTree::Group(group) = token else { return token };
        let (stream, mut delimiter) = (parenthesised(group.stream()), group.delimiter());
        if delimiter == Delimiter::None
            && let Ok(
                Expr::Binary(_)
                | Expr::Unary(_)
                | Expr::Cast(_)
                | Expr::Range(_)
                | Expr::Reference(_),
            ) = syn::parse2(stream.clone())
        {
            delimiter = Delimiter::Parenthesis;
        }
        let mut regrouped = Group::new(delimiter, stream);
        regrouped.set_span(group.span());
        regrouped.into()
    };
    tokens.into_iter().map(regroup).collect()
}

/// Parses attributes separated by commas, going on after each mistake.
pub fn list(input: ParseStream, owner: Owner, mistakes: &Mistakes) -> Vec<Attr> {
    let mut attrs = Vec::new();
    while !input.is_empty() {
        match attribute(input, owner, mistakes) {
            Ok(attr) => attrs.push(attr),
            Err(error) => mistakes.add(error),
        }
        while !input.is_empty()
            && input.parse::<Option<Token![,]>>().is_ok_and(|comma| comma.is_none())
        {
            let _ = input.parse::<TokenTree>();
        }
    }
    attrs
}

fn attribute(input: ParseStream, owner: Owner, mistakes: &Mistakes) -> Result<Attr> {
    let name = Ident::parse_any(input)
        .map_err(|error| Error::new(error.span(), "expected the name of an attribute"))?;
    let key = Key::find(&name.to_string()).map_err(|message| Error::new(name.span(), message))?;
    let start = input.fork();
    let mut attr = Attr {
        key,
        name,
        argument: Argument::None,
        options: Vec::new(),
        written: TokenStream::new(),
    };
    let parsed = argument(input, owner, &mut attr, mistakes).and_then(|()| {
        match input.is_empty() || input.peek(Token![,]) {
            true => Ok(()),
            false => Err(input.error("expected `,`")),
        }
    });
    if let Err(error) = parsed {
        let span =
            if input.is_empty() || input.peek(Token![,]) { attr.name.span() } else { error.span() };
        let advice = if key.form() == Form::Flag {
            "alone".to_owned()
        } else {
            format!("as in `{}`", key.example())
        };
        return Err(Error::new(span, format!("write `{}` {advice}", key.name())));
    }
    let _ = start.parse::<Option<Token![=]>>();
    while start.cursor() != input.cursor() {
        attr.written.extend([start.parse::<TokenTree>()?]);
    }
    Ok(attr)
}

fn argument(input: ParseStream, owner: Owner, attr: &mut Attr, mistakes: &Mistakes) -> Result<()> {
    let assigned = input.parse::<Option<Token![=]>>()?.is_some();
    let form = attr.key.form();
    attr.argument = match form {
        Form::Flag | Form::FlagOrExpr if !assigned => Argument::None,
        Form::Tag if assigned && owner == Owner::Variant => {
            Argument::Pattern(Pat::parse_multi(input)?)
        }
        Form::Context if assigned && owner == Owner::Type => {
            return Err(input.error("expected parameters"));
        }
        Form::Expr | Form::FlagOrExpr | Form::Call(_) | Form::Tag | Form::Context if assigned => {
            Argument::Expr(input.parse()?)
        }
        Form::Type(_) if assigned => Argument::Type(input.parse()?),
        _ if assigned => return Err(input.error("unexpected value")),
        _ => {
            // Through a copy, so that tokens left by a mistake do not raise a second error.
            let group = input.parse::<Group>()?;
            if group.delimiter() != Delimiter::Parenthesis {
                return Err(Error::new(group.span(), "expected parentheses"));
            }
            let parser = |outer: ParseStream| {
                let content;
                parenthesized!(content in outer);
                enclosed(&content, owner, attr, mistakes)
            };
            syn::parse::Parser::parse2(parser, TokenTree::from(group).into())?
        }
    };
    Ok(())
}

fn enclosed(
    input: ParseStream,
    owner: Owner,
    attr: &mut Attr,
    mistakes: &Mistakes,
) -> Result<Argument> {
    Ok(match attr.key.form() {
        Form::Call(names) | Form::Type(names) => {
            let is_type = matches!(attr.key.form(), Form::Type(_));
            let argument = if is_type {
                Argument::Type(input.parse()?)
            } else {
                Argument::Expr(input.parse()?)
            };
            attr.options = options(input, names)?;
            argument
        }
        Form::Context if owner == Owner::Type => {
            Argument::Params(input.parse_terminated(Param::parse, Token![,])?.into_iter().collect())
        }
        Form::Tokens => input.parse::<TokenStream>().map(|_| Argument::None)?,
        Form::Nested => Argument::Nested(list(input, Owner::Field, mistakes)),
        Form::Wire => {
            let param = input.parse()?;
            comma_or_end(input)?;
            Argument::Wire(Box::new(param), list(input, Owner::Field, mistakes))
        }
        Form::Bound => {
            let derive = input.parse()?;
            comma_or_end(input)?;
            Argument::Bound(
                derive,
                input.parse_terminated(Parse::parse, Token![,])?.into_iter().collect(),
            )
        }
        _ => return Err(input.error("unexpected parentheses")),
    })
}

fn options(
    input: ParseStream,
    names: &'static [&'static str],
) -> Result<Vec<(&'static str, Expr)>> {
    let mut options = Vec::new();
    loop {
        comma_or_end(input)?;
        if input.is_empty() {
            return Ok(options);
        }
        let mut written = String::new();
        if names != [""] {
            written = input.parse::<Ident>()?.to_string();
            input.parse::<Token![=]>()?;
        }
        let name = names
            .iter()
            .find(|name| **name == written && options.iter().all(|(seen, _)| seen != *name));
        options.push((*name.ok_or_else(|| input.error("unknown option"))?, input.parse()?));
    }
}

fn comma_or_end(input: ParseStream) -> Result<()> {
    if input.is_empty() { Ok(()) } else { input.parse::<Token![,]>().map(drop) }
}

impl Parse for Param {
    fn parse(input: ParseStream) -> Result<Self> {
        let name = Ident::parse_any(input)?;
        input.parse::<Token![:]>()?;
        Ok(Self { name, ty: input.parse()? })
    }
}
