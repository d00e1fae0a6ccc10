//! Arithmetic on lengths, counts and offsets, which the reader evaluates and the writer solves.

use syn::{BinOp, Expr, Lit, Type, UnOp};

use super::place::Place;
use super::types::{self, bare_expr, integer_literal};

#[derive(Clone)]
pub struct Formula {
    pub expr: Expr,
    pub term: Term,
}

#[derive(Clone)]
pub enum Term {
    Literal(i128),
    /// Any other expression of an integer type.
    Operand(Box<Expr>),
    Cast(Box<Term>, Box<Type>),
    Binary(Box<Term>, Operator, Box<Term>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    Modulo,
    Shl,
    Shr,
    And,
    Or,
    Xor,
}

/// One step on the way from the unknown to the result.
#[derive(Clone, Copy)]
pub enum Operation<'t> {
    Cast(&'t Type),
    /// With the unknown on the left, and on the right.
    Left(Operator, &'t Term),
    Right(&'t Term, Operator),
}

impl Formula {
    pub fn new(expr: Expr) -> Self {
        Self { term: Term::new(&expr), expr }
    }

    /// What `value = ...` is as a formula, if that is what Rust would make of it given room enough.
    pub fn of_value(expr: &Expr) -> Option<Self> {
        fn term(expr: &Expr) -> Option<Term> {
            match bare_expr(expr) {
                Expr::Binary(binary) => {
                    let operator =
                        Operator::of(binary.op).filter(|operator| operator.is_arithmetic())?;
                    Some(Term::Binary(
                        Box::new(term(&binary.left)?),
                        operator,
                        Box::new(term(&binary.right)?),
                    ))
                }
                Expr::Lit(_) => integer_literal(expr).map(Term::Literal),
                Expr::Cast(cast) if matches!(*cast.ty, Type::Infer(_)) => None,
                Expr::Cast(_) => Some(Term::Operand(Box::new(expr.clone()))),
                _ => has_own_type(expr).then(|| Term::Operand(Box::new(expr.clone()))),
            }
        }
        let term = term(expr).filter(|term| !matches!(term, Term::Literal(_)))?;
        Some(Self { expr: expr.clone(), term })
    }

    pub fn literal(&self) -> Option<u64> {
        match self.term {
            Term::Literal(number) => number.try_into().ok(),
            _ => None,
        }
    }

    /// Whether it is made of literals and named constants.
    pub fn is_constant(&self) -> bool {
        self.term.operands().into_iter().all(types::is_constant_path)
    }

    /// Whether its exact value is the one that Rust gives it, whenever Rust gives it one.
    pub fn is_as_in_rust(&self) -> bool {
        fn agrees(term: &Term) -> bool {
            match term {
                Term::Literal(_) | Term::Operand(_) => true,
                Term::Cast(inner, ty) => types::integer(ty).is_some() && agrees(inner),
                Term::Binary(left, operator, right) => {
                    *operator != Operator::Shl && agrees(left) && agrees(right)
                }
            }
        }
        agrees(&self.term)
    }

    /// The variables and fields that it uses as they are.
    pub fn places(&self) -> Vec<Place> {
        self.term.operands().into_iter().filter_map(Place::of).collect()
    }

    pub fn operands(&self) -> Vec<&Expr> {
        self.term.operands()
    }

    /// The operands other than `unknown`.
    pub fn known_operands(&self, unknown: &Place) -> Vec<&Expr> {
        self.term.operands().into_iter().filter(|operand| !is_place(operand, unknown)).collect()
    }

    /// The steps from `unknown` to the result, if each can be undone.
    pub fn operations(&self, unknown: &Place) -> Option<Vec<Operation<'_>>> {
        self.term.operations(unknown)
    }
}

/// Whether `expr` is a place or a count, which has a type whatever is expected of it.
pub fn has_own_type(expr: &Expr) -> bool {
    match bare_expr(expr) {
        Expr::MethodCall(call) => {
            call.args.is_empty() && (call.method == "len" || call.method == "count")
        }
        Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => true,
        _ => false,
    }
}

fn is_place(expr: &Expr, place: &Place) -> bool {
    Place::of(expr).is_some_and(|own| own.label() == place.label())
}

impl Operator {
    fn of(operator: BinOp) -> Option<Self> {
        Some(match operator {
            BinOp::Add(_) => Self::Plus,
            BinOp::Sub(_) => Self::Minus,
            BinOp::Mul(_) => Self::Times,
            BinOp::Div(_) => Self::Over,
            BinOp::Rem(_) => Self::Modulo,
            BinOp::Shl(_) => Self::Shl,
            BinOp::Shr(_) => Self::Shr,
            BinOp::BitAnd(_) => Self::And,
            BinOp::BitOr(_) => Self::Or,
            BinOp::BitXor(_) => Self::Xor,
            _ => return None,
        })
    }

    fn is_arithmetic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Times | Self::Over | Self::Modulo)
    }
}

impl Operation<'_> {
    /// Whether it leaves some of its operand's bits to other relations.
    pub fn is_partial(self) -> bool {
        use Operator::{And, Modulo, Or, Over, Shr};
        matches!(
            self,
            Self::Cast(_)
                | Self::Left(Over | Modulo | Shr | And | Or, _)
                | Self::Right(_, And | Or)
        )
    }
}

impl Term {
    fn new(expr: &Expr) -> Self {
        if let Some(number) = integer_literal(expr) {
            return Self::Literal(number);
        }
        let boxed = |expr| Box::new(Self::new(expr));
        match bare_expr(expr) {
            Expr::Cast(cast) if matches!(*cast.ty, Type::Infer(_)) => Self::new(&cast.expr),
            Expr::Cast(cast) if is_integral(&cast.expr) => {
                Self::Cast(boxed(&cast.expr), cast.ty.clone())
            }
            Expr::Unary(unary)
                if matches!(unary.op, UnOp::Neg(_))
                    && !matches!(bare_expr(&unary.expr), Expr::Binary(_)) =>
            {
                Self::Binary(Box::new(Self::Literal(0)), Operator::Minus, boxed(&unary.expr))
            }
            Expr::Binary(binary) => match Operator::of(binary.op) {
                Some(operator) => Self::Binary(boxed(&binary.left), operator, boxed(&binary.right)),
                None => Self::Operand(Box::new(expr.clone())),
            },
            _ => Self::Operand(Box::new(expr.clone())),
        }
    }

    fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Operand(expr) => vec![expr],
            Self::Cast(inner, _) => inner.operands(),
            Self::Binary(left, _, right) => [left.operands(), right.operands()].concat(),
        }
    }

    fn operations(&self, unknown: &Place) -> Option<Vec<Operation<'_>>> {
        let uses = |term: &Self| {
            let sought = unknown.as_use();
            let is_entry = unknown.entry.is_some();
            let hides = |operand: &Expr| {
                Place::of(operand).is_none()
                    && super::mentions::free_uses(operand).iter().any(|used| used.overlaps(&sought))
            };
            term.operands()
                .into_iter()
                .any(|operand| is_place(operand, unknown) || !is_entry && hides(operand))
        };
        let (inner, last) = match self {
            Self::Operand(expr) => return is_place(expr, unknown).then(Vec::new),
            Self::Cast(inner, ty) => (inner, Operation::Cast(ty)),
            Self::Binary(left, operator, right) => match (uses(left), uses(right), operator) {
                (true, false, _) => (left, Operation::Left(*operator, right)),
                (false, true, Operator::Over | Operator::Modulo | Operator::Shr) => return None,
                (false, true, _) => (right, Operation::Right(left, *operator)),
                _ => return None,
            },
            Self::Literal(_) => return None,
        };
        inner.operations(unknown).map(|operations| [operations, vec![last]].concat())
    }
}

/// Whether `expr` is a place, or arithmetic in which no float or `char` is to be seen.
fn is_integral(expr: &Expr) -> bool {
    fn has_other(expr: &Expr) -> bool {
        match bare_expr(expr) {
            Expr::Cast(cast) => {
                ["f32", "f64", "char"].iter().any(|name| types::is_named(&cast.ty, name))
            }
            Expr::Binary(binary) => has_other(&binary.left) || has_other(&binary.right),
            other => matches!(types::literal(other), Some(Lit::Float(_))),
        }
    }
    match bare_expr(expr) {
        Expr::Binary(binary) => Operator::of(binary.op).is_some() && !has_other(expr),
        Expr::Cast(cast) => !has_other(expr) && is_integral(&cast.expr),
        _ => Place::of(expr).is_some(),
    }
}
