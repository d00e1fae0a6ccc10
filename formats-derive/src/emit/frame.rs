//! What the attributes of a type or variant put around its fields, in either direction.

use proc_macro2::TokenStream;

use super::codec::{orders, prefix, step};
use super::guard::guard;
use super::inline;
use super::scope::{Scope, Side};
use crate::model::body::Frame;
use crate::model::codec::{Direction, Orders, Step};

/// Puts all of `frame` but its length around `fields`, an expression for the result.
pub fn framed(frame: &Frame, scope: Scope, fields: TokenStream) -> TokenStream {
    let (cursor, inline) = (scope.cursor(), inline());
    let steps = |steps: &[Step]| -> TokenStream {
        let statement = |one: &Step| {
            let (codec, value) = (
                step(one, |expr| guard(expr, &scope.fault("")).code),
                (scope.side == Side::Write).then(|| code!(&())),
            );
            let call = scope.with(one.exprs(), 0, code!(#cursor.unnamed::<()>(#codec, #value)?));
            code!(#call;)
        };
        steps.iter().map(statement).collect()
    };
    let scopes = frame.origin.then(|| code!(with_origin)).into_iter().chain(frame.direction.map(
        |direction| match direction {
            Direction::Backward => code!(backward),
            Direction::Forward => code!(forward),
        },
    ));
    let fields = frame.word.iter().fold(fields, |fields, word| {
        let word =
            scope.with([word.expr()], 0, prefix(word, |expr| guard(expr, &scope.fault("")).code));
        code!(#cursor.word(__p::Prefix::facts(&#word).size.bytes(), #inline |#cursor| #fields))
    });
    let stepped = between(steps(&frame.before), fields, steps(&frame.after));
    let scoped =
        scopes.fold(stepped, |inner, method| code!(#cursor.#method(#inline |#cursor| #inner)));
    match opening_orders(&frame.orders, scope) {
        Some(orders) => in_order(scope, &orders, &scoped),
        None => scoped,
    }
}

/// `result`, with these `orders` and any that it states in force only meanwhile.
fn in_order(scope: Scope, orders: &TokenStream, result: &TokenStream) -> TokenStream {
    let cursor = scope.cursor();
    code!({
        let __outer = #cursor.state_order(#orders);
        let __result = #result;
        #cursor.restore_order(__outer);
        __result
    })
}

/// Puts the length of `frame`, if it has one, around `fields`.
pub fn prefixed(frame: &Frame, scope: Scope, fields: TokenStream) -> TokenStream {
    let Some(len) = &frame.len_prefix else { return fields };
    let (codec, inline) = (
        scope.with([len.expr()], 0, prefix(len, |expr| guard(expr, &scope.fault("")).code)),
        inline(),
    );
    if scope.side == Side::Write {
        // An order that a field announces does not hold for the length.
        let fields = match frame.orders.chosen() {
            Some(_) => {
                in_order(scope, &orders(&Orders::default(), |_| TokenStream::new()), &fields)
            }
            None => fields,
        };
        return code! {
            {
                let mut __prefix = #codec;
                __p::write_prefixed(&mut __prefix, __writer, #inline |__writer| #fields)
            }
        };
    }
    let padding = frame.padded.then(|| code!(__p::skip_padding(__reader)?;));
    let inner = between(TokenStream::new(), fields, padding.unwrap_or_default());
    code! {
        {
            let __len = __p::read_len(&mut #codec, __reader)?;
            __reader.region(__len, #inline |__reader| #inner)
        }
    }
}

/// The expression `result`, with statements before it and, if it succeeds, after it.
pub fn between(before: TokenStream, result: TokenStream, after: TokenStream) -> TokenStream {
    match (before.is_empty(), after.is_empty()) {
        (true, true) => result,
        (false, true) => code!({ #before #result }),
        (_, false) => {
            code! {
                {
                    #before let __result: __formats::Result<_> = #result;
                    let __value = __result?;
                    #after __p::Ok(__value)
                }
            }
        }
    }
}

/// The orders that hold from the start: all but a byte order that a field announces.
fn opening_orders(stated: &Orders, scope: Scope) -> Option<TokenStream> {
    let announced = stated
        .chosen()
        .zip(scope.body)
        .is_some_and(|(chosen, body)| body.last_mentioned(chosen).is_some());
    let opening = Orders { byte: stated.byte.clone().filter(|_| !announced), bit: stated.bit };
    stated
        .is_stated()
        .then(|| orders(&opening, |chosen| scope.evaluate(chosen, 0, scope.fault(""))))
}

/// States the byte order that the fields so far have announced.
pub fn announce(stated: &Orders, scope: Scope) -> TokenStream {
    let order = orders(&Orders { bit: None, ..stated.clone() }, |chosen| {
        scope.evaluate(chosen, usize::MAX, scope.fault(""))
    });
    let cursor = scope.cursor();
    code!(#cursor.state_order(#order);)
}
