//! Arithmetic on lengths, counts and offsets, which the reader evaluates and the writer solves.

use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{BinOp, Expr};

use super::mentions::Place;
use super::types::{bare_expr, integer_literal};

#[derive(Clone)]
pub struct Formula {
    pub expr: Expr,
    term: Term,
}

#[derive(Clone)]
enum Term {
    Literal(i128),
    /// Any other expression of an integer type.
    Operand(Box<Expr>),
    PowerOfTwo(Box<Term>),
    Binary(Box<Term>, Operator, Box<Term>),
}

#[derive(Clone, Copy)]
enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    Modulo,
    And,
    Or,
}

impl Formula {
    pub fn new(expr: Expr) -> Self {
        Self { term: Term::new(&expr), expr }
    }

    pub fn literal(&self) -> Option<u64> {
        match self.term {
            Term::Literal(number) => number.try_into().ok(),
            _ => None,
        }
    }

    /// The variables and fields that it uses as they are.
    pub fn places(&self) -> Vec<Place> {
        let mut places = Vec::new();
        self.term.places(&mut places);
        places
    }

    /// Code for its value, as an `Amount`.
    pub fn amount(&self) -> TokenStream {
        self.term.amount()
    }

    /// Code for the value of `unknown` that makes the formula come to `result`, or with `at_least`
    /// to the least value that is no smaller.
    pub fn solve(
        &self,
        unknown: &Place,
        result: TokenStream,
        at_least: bool,
    ) -> Option<TokenStream> {
        self.term.solve(&unknown.label(), result, at_least)
    }
}

impl Term {
    fn new(expr: &Expr) -> Self {
        if let Some(number) = integer_literal(expr) {
            return Self::Literal(number);
        }
        let operand = || Self::Operand(Box::new(expr.clone()));
        match bare_expr(expr) {
            // Formulas are exact, so a cast written out of habit adds nothing.
            Expr::Cast(cast)
                if matches!(bare_expr(&cast.expr), Expr::Binary(_))
                    || Place::of(&cast.expr).is_some() =>
            {
                Self::new(&cast.expr)
            }
            Expr::Binary(binary) => {
                let (left, right) =
                    (Box::new(Self::new(&binary.left)), Box::new(Self::new(&binary.right)));
                let operator = match binary.op {
                    BinOp::Add(_) => Operator::Plus,
                    BinOp::Sub(_) => Operator::Minus,
                    BinOp::Mul(_) => Operator::Times,
                    BinOp::Div(_) => Operator::Over,
                    BinOp::Rem(_) => Operator::Modulo,
                    BinOp::BitAnd(_) => Operator::And,
                    BinOp::BitOr(_) => Operator::Or,
                    BinOp::Shl(_) => {
                        return Self::Binary(
                            left,
                            Operator::Times,
                            Box::new(Self::PowerOfTwo(right)),
                        );
                    }
                    BinOp::Shr(_) => {
                        return Self::Binary(
                            left,
                            Operator::Over,
                            Box::new(Self::PowerOfTwo(right)),
                        );
                    }
                    _ => return operand(),
                };
                Self::Binary(left, operator, right)
            }
            _ => operand(),
        }
    }

    fn places(&self, places: &mut Vec<Place>) {
        match self {
            Self::Literal(_) => {}
            Self::Operand(expr) => places.extend(Place::of(expr)),
            Self::PowerOfTwo(exponent) => exponent.places(places),
            Self::Binary(left, _, right) => {
                [left, right].iter().for_each(|side| side.places(places))
            }
        }
    }

    fn uses(&self, unknown: &str) -> bool {
        let mut places = Vec::new();
        self.places(&mut places);
        places.iter().any(|place| place.label() == unknown)
    }

    fn amount(&self) -> TokenStream {
        match self {
            Self::Literal(number) => code!(__p::Amount::new(#number)),
            Self::Operand(expr) => match Place::of(expr) {
                // The input may state a list longer than its table.
                Some(Place { root, index: Some(index), members }) => {
                    code!(at expr.span() => #root.get(#index).map_or(__p::Amount::NONE, |__entry| __p::Number::amount(&(*__entry) #(.#members)*)))
                }
                _ => code!(at expr.span() => __p::Number::amount(&(#expr))),
            },
            Self::PowerOfTwo(exponent) => {
                let exponent = exponent.amount();
                code!(#exponent.power_of_two())
            }
            Self::Binary(left, operator, right) => {
                let (left, right) = (left.amount(), right.amount());
                let method = match operator {
                    Operator::Plus => code!(plus),
                    Operator::Minus => code!(minus),
                    Operator::Times => code!(times),
                    Operator::Over => code!(over),
                    Operator::Modulo => code!(modulo),
                    Operator::And => code!(and),
                    Operator::Or => code!(or),
                };
                code!(#left.#method(#right))
            }
        }
    }

    fn solve(&self, unknown: &str, result: TokenStream, at_least: bool) -> Option<TokenStream> {
        let (left, operator, right) = match self {
            Self::Operand(_) => return self.uses(unknown).then_some(result),
            Self::PowerOfTwo(exponent) => {
                return exponent.solve(unknown, code!(#result.exponent()), at_least);
            }
            Self::Binary(left, operator, right) if left.uses(unknown) != right.uses(unknown) => {
                (left, operator, right)
            }
            _ => return None,
        };
        let on_the_left = left.uses(unknown);
        let (side, known) =
            if on_the_left { (left, right.amount()) } else { (right, left.amount()) };
        let result = match operator {
            Operator::Plus => code!(#result.minus(#known)),
            Operator::Minus if on_the_left => code!(#result.plus(#known)),
            Operator::Minus => code!(#known.minus(#result)),
            Operator::Times if at_least => code!(#result.over_rounding_up(#known)),
            Operator::Times => code!(#result.over(#known)),
            Operator::Over if on_the_left => code!(#result.times(#known)),
            // The bits outside the mask keep their values.
            Operator::And if on_the_left && matches!(**left, Self::Operand(_)) => {
                let current = left.amount();
                code!(#current.without(#known).or(#result))
            }
            _ => return None,
        };
        side.solve(unknown, result, at_least)
    }
}
