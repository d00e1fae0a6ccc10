//! How a field is put on the wire: layers, outermost first, around a leaf.

use syn::{Expr, Type};

use super::formula::Formula;

#[derive(Clone)]
pub struct Codec {
    pub layers: Vec<Layer>,
    pub leaf: Leaf,
    /// The type that the leaf reads, or `_` for the items of a list that hides them.
    pub leaf_type: Type,
}

#[derive(Clone)]
pub enum Layer {
    Peek,
    Ordered(Orders),
    Turned(Direction),
    /// `when` on an `Option`.
    When(Expr),
    WhenOr {
        condition: Expr,
        default: Option<Expr>,
    },
    Marker(Expr),
    IfAnyLeft,
    Before(Step),
    After(Step),
    At {
        position: Formula,
        placement: Placement,
    },
    Pointer {
        prefix: Prefix,
        placement: Placement,
        nullable: bool,
    },
    Len {
        len: Formula,
        fill: Option<Expr>,
    },
    LenPrefix(Prefix),
    Padded,
    Origin,
    Convert {
        from: Type,
        wire: Type,
        functions: Option<Box<Functions>>,
    },
    List {
        ty: Type,
        item: Type,
        extent: Extent,
    },
    /// What follows is made anew for each item, from its index.
    Indexed(proc_macro2::Ident),
}

#[derive(Clone)]
pub enum Leaf {
    Plain { context: Option<Expr> },
    Untagged { tag: Expr, context: Option<Expr> },
    Bits(Formula),
    Bytes(Formula),
    Vbr(Formula),
    With(Expr),
    Text(Expr),
}

#[derive(Clone)]
pub enum Extent {
    /// The length of an array.
    Whole(Expr),
    Count(Formula),
    CountPrefix {
        prefix: Prefix,
        label: &'static str,
    },
    BitLen(Formula),
    Terminator {
        constant: Expr,
        room: Option<Formula>,
    },
    Until(Expr),
    StopBefore(Expr),
    Trimmed(Expr),
    ToEnd,
}

#[derive(Clone)]
pub enum Step {
    Magic(Expr),
    Pad { bits: Formula, fill: Expr },
    Align { bytes: Formula, fill: Expr },
}

#[derive(Clone)]
pub enum Prefix {
    Word { ty: Expr, bits: u64 },
    Coded(Expr),
}

#[derive(Clone)]
pub struct Placement {
    pub section: Option<Expr>,
    pub align: Option<(Formula, Expr)>,
    pub shared: bool,
}

#[derive(Clone)]
pub struct Functions {
    pub read: Option<Expr>,
    pub write: Option<Expr>,
}

#[derive(Clone, Default)]
pub struct Orders {
    pub byte: Option<ByteOrder>,
    pub bit: Option<BitOrder>,
}

#[derive(Clone)]
pub enum ByteOrder {
    Big,
    Little,
    Chosen(Box<Expr>),
}

#[derive(Clone, Copy)]
pub enum BitOrder {
    MsbFirst,
    LsbFirst,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Backward,
    Forward,
}

impl Orders {
    pub fn is_stated(&self) -> bool {
        self.byte.is_some() || self.bit.is_some()
    }

    pub fn chosen(&self) -> Option<&Expr> {
        match &self.byte {
            Some(ByteOrder::Chosen(expr)) => Some(expr),
            _ => None,
        }
    }
}

impl Step {
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Self::Magic(constant) => vec![constant],
            Self::Pad { bits: amount, fill } | Self::Align { bytes: amount, fill } => {
                vec![&amount.expr, fill]
            }
        }
    }
}

impl Prefix {
    pub fn expr(&self) -> &Expr {
        let (Self::Word { ty: expr, .. } | Self::Coded(expr)) = self;
        expr
    }
}

impl Placement {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        self.section.iter().chain(self.align.iter().flat_map(|(bytes, fill)| [&bytes.expr, fill]))
    }
}

impl Layer {
    /// Whether what is inside is an `Option`'s contents.
    pub fn is_optional(&self) -> bool {
        matches!(
            self,
            Self::When(_)
                | Self::Marker(_)
                | Self::IfAnyLeft
                | Self::Pointer { nullable: true, .. }
        )
    }

    fn exprs(&self) -> Vec<&Expr> {
        match self {
            Self::Peek
            | Self::Turned(_)
            | Self::IfAnyLeft
            | Self::Padded
            | Self::Origin
            | Self::Indexed(_) => Vec::new(),
            Self::Ordered(orders) => orders.chosen().into_iter().collect(),
            Self::When(expr) | Self::Marker(expr) => vec![expr],
            Self::WhenOr { condition, default } => [condition].into_iter().chain(default).collect(),
            Self::Before(step) | Self::After(step) => step.exprs(),
            Self::At { position, placement } => placement.exprs().chain([&position.expr]).collect(),
            Self::Pointer { prefix, placement, .. } => {
                placement.exprs().chain([prefix.expr()]).collect()
            }
            Self::Len { len, fill } => [&len.expr].into_iter().chain(fill).collect(),
            Self::LenPrefix(prefix)
            | Self::List { extent: Extent::CountPrefix { prefix, .. }, .. } => vec![prefix.expr()],
            Self::Convert { functions, .. } => {
                functions.iter().flat_map(|pair| pair.read.iter().chain(&pair.write)).collect()
            }
            Self::List { extent: Extent::Count(amount) | Extent::BitLen(amount), .. } => {
                vec![&amount.expr]
            }
            Self::List { extent: Extent::Terminator { constant, room }, .. } => {
                [constant].into_iter().chain(room.iter().map(|room| &room.expr)).collect()
            }
            Self::List {
                extent: Extent::Until(expr) | Extent::StopBefore(expr) | Extent::Trimmed(expr),
                ..
            } => vec![expr],
            Self::List { extent: Extent::Whole(_) | Extent::ToEnd, .. } => Vec::new(),
        }
    }
}

impl Codec {
    /// The expressions in the layers from `first` inward, and in the leaf.
    pub fn exprs(&self, first: usize) -> Vec<&Expr> {
        let mut exprs: Vec<&Expr> = self.layers[first..].iter().flat_map(Layer::exprs).collect();
        match &self.leaf {
            Leaf::Plain { context } => exprs.extend(context),
            Leaf::Untagged { tag, context } => exprs.extend([tag].into_iter().chain(context)),
            Leaf::Bits(width) | Leaf::Bytes(width) | Leaf::Vbr(width) => exprs.push(&width.expr),
            Leaf::With(codec) | Leaf::Text(codec) => exprs.push(codec),
        }
        exprs
    }
}
