//! How a field is put on the wire: layers, outermost first, around a leaf.

use syn::{Expr, Type};

use super::formula::Formula;

#[derive(Clone)]
pub struct Codec {
    pub layers: Vec<Layer>,
    pub leaf: Leaf,
    /// The type that the leaf reads, or `_` for the items of a list that hides them.
    pub leaf_type: Type,
    pub spread: Option<Spread>,
}

/// Code for a value that stands for a type, which the compiler can be asked about.
pub type Probe = proc_macro2::TokenStream;

/// The type that a layer of presence is around.
#[derive(Clone)]
pub struct Holder {
    pub ty: Type,
    pub probe: Probe,
    /// Whether it is plain to see that it is an `Option`.
    pub is_option: bool,
}

#[derive(Clone)]
pub enum Layer {
    Peek,
    Ordered(Orders),
    Turned(Direction),
    When {
        condition: Expr,
        default: Option<Expr>,
        holder: Holder,
    },
    Marker(Expr),
    IfAnyLeft(Holder),
    /// On an `Option` with `at`: absent where this, the offset, is zero.
    UnlessNull {
        offset: Expr,
        holder: Holder,
    },
    Before(Step),
    After(Step),
    At {
        position: Formula,
        placement: Placement,
    },
    Pointer {
        prefix: Prefix,
        placement: Placement,
        nullable: Option<Holder>,
    },
    Len {
        len: Formula,
        fill: Option<Expr>,
    },
    LenPrefix(Prefix),
    /// With the fill that a list inside stops before, unless that says where it ends.
    Padded(Option<Expr>),
    Origin,
    Convert {
        from: Probe,
        wire: Type,
        functions: Option<Box<Functions>>,
    },
    List {
        ty: Type,
        item: Type,
        unit: Probe,
        extent: Extent,
    },
    /// The number is an offset that follows an anchor.
    Reference,
    /// What follows is made anew for each item, from its index.
    Indexed(proc_macro2::Ident),
}

#[derive(Clone)]
pub enum Leaf {
    Plain {
        context: Option<Expr>,
    },
    /// A type parameter under `when`, which may be an `Option`.
    Present {
        context: Option<Expr>,
    },
    Untagged {
        tag: Expr,
        context: Option<Expr>,
    },
    Bits(Formula),
    Bytes(Formula),
    Vbr(Formula),
    With(Expr),
    Anchor,
    Text(Expr),
}

/// A leaf's type that may be a list, whose items the leaf is then for.
#[derive(Clone)]
pub struct Spread {
    pub probe: Probe,
    pub fill: Option<Expr>,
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
        constant: Terminal,
        room: Option<Formula>,
        /// The type, if that may be no list at all.
        whole: Option<Probe>,
    },
    /// Records that each point to the next, after the offset of the first if it has one.
    Chain {
        first: Option<Prefix>,
        placement: Box<Placement>,
    },
    Until(Expr),
    StopBefore(Expr),
    /// Where its type or its region does, or with a fill where only that is left.
    Natural(Option<Expr>),
    ToEnd,
}

#[derive(Clone)]
pub enum Terminal {
    Constant(Expr),
    /// A number that takes its width from the items.
    Numeral(i128),
}

#[derive(Clone)]
pub enum Step {
    Magic(Expr),
    Pad { bits: Formula, fill: Expr },
    Align { bytes: Formula, fill: Expr },
    Next(Prefix),
}

#[derive(Clone)]
pub enum Prefix {
    Word(Expr),
    Coded(Expr),
    /// A path that may name either.
    Named(Expr),
}

#[derive(Clone, Default)]
pub struct Placement {
    pub section: Option<Expr>,
    pub align: Option<(Formula, Expr)>,
    pub shared: bool,
    pub pinned: Pinned,
    /// When the value lies in the place of its `pointer`.
    pub inline: Option<Expr>,
}

/// When a target stays where its stored offset says.
#[derive(Clone, Default)]
pub enum Pinned {
    #[default]
    Never,
    When(Box<Expr>),
    Always,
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

impl Extent {
    /// Whether nothing is written after the last item.
    pub fn ends_with_its_items(&self) -> bool {
        matches!(self, Self::Whole(_) | Self::Count(_) | Self::CountPrefix { .. })
    }
}

impl Step {
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Self::Magic(constant) => vec![constant],
            Self::Next(prefix) => vec![prefix.expr()],
            Self::Pad { bits: amount, fill } | Self::Align { bytes: amount, fill } => {
                vec![&amount.expr, fill]
            }
        }
    }
}

impl Prefix {
    /// A variable is a value, and cannot be imported to find that out.
    pub fn resolve(&mut self, is_variable: impl Fn(&syn::Ident) -> bool) {
        if let Self::Named(expr @ Expr::Path(path)) = &*self
            && path.path.get_ident().is_some_and(is_variable)
        {
            *self = Self::Coded(expr.clone());
        }
    }

    pub fn expr(&self) -> &Expr {
        let (Self::Word(expr) | Self::Coded(expr) | Self::Named(expr)) = self;
        expr
    }
}

impl Placement {
    fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let align = self.align.iter().flat_map(|(bytes, fill)| [&bytes.expr, fill]);
        self.section.iter().chain(align).chain(self.condition()).chain(&self.inline)
    }

    /// The condition under which it is pinned, if it has one.
    pub fn condition(&self) -> Option<&Expr> {
        if let Pinned::When(condition) = &self.pinned { Some(condition) } else { None }
    }
}

impl Layer {
    /// The type around what may be absent, for a layer of presence.
    pub fn holder(&self) -> Option<&Holder> {
        match self {
            Self::When { holder, .. }
            | Self::IfAnyLeft(holder)
            | Self::UnlessNull { holder, .. } => Some(holder),
            Self::Pointer { nullable, .. } => nullable.as_ref(),
            _ => None,
        }
    }

    /// Whether it is plain to see that what is inside is an `Option`'s contents.
    pub fn is_optional(&self) -> bool {
        matches!(self, Self::Marker(_)) || self.holder().is_some_and(|holder| holder.is_option)
    }

    pub fn is_target(&self) -> bool {
        matches!(self, Self::At { .. } | Self::Pointer { .. })
    }

    /// Whether it is an `at` whose target may stay where it is.
    pub fn may_be_pinned(&self) -> bool {
        matches!(self, Self::At { placement, .. } if placement.condition().is_some())
    }

    /// The expression that states a relation, if it has one.
    pub fn relation(&self) -> Option<&Expr> {
        match self {
            Self::When { condition: expr, .. } | Self::UnlessNull { offset: expr, .. } => {
                Some(expr)
            }
            Self::At { position: formula, .. }
            | Self::Len { len: formula, .. }
            | Self::List { extent: Extent::Count(formula) | Extent::BitLen(formula), .. } => {
                Some(&formula.expr)
            }
            _ => None,
        }
    }

    /// Its other expressions.
    pub fn details(&self) -> Vec<&Expr> {
        match self {
            Self::Peek
            | Self::Turned(_)
            | Self::IfAnyLeft(_)
            | Self::UnlessNull { .. }
            | Self::Origin
            | Self::Reference
            | Self::Indexed(_) => Vec::new(),
            Self::Ordered(orders) => orders.chosen().into_iter().collect(),
            Self::Marker(expr) => vec![expr],
            Self::When { default: expr, .. }
            | Self::Len { fill: expr, .. }
            | Self::Padded(expr) => expr.iter().collect(),
            Self::Before(step) | Self::After(step) => step.exprs(),
            Self::At { placement, .. } => placement.exprs().collect(),
            Self::Pointer { prefix, placement, .. } => {
                placement.exprs().chain([prefix.expr()]).collect()
            }
            Self::LenPrefix(prefix) => vec![prefix.expr()],
            Self::Convert { functions, .. } => {
                functions.iter().flat_map(|pair| pair.read.iter().chain(&pair.write)).collect()
            }
            Self::List { extent, .. } => match extent {
                Extent::CountPrefix { prefix, .. } => vec![prefix.expr()],
                Extent::Chain { first, placement } => {
                    placement.exprs().chain(first.iter().map(Prefix::expr)).collect()
                }
                Extent::Terminator { constant, room, .. } => {
                    let constant = if let Terminal::Constant(constant) = constant {
                        Some(constant)
                    } else {
                        None
                    };
                    constant.into_iter().chain(room.iter().map(|room| &room.expr)).collect()
                }
                Extent::Until(expr) | Extent::StopBefore(expr) => vec![expr],
                Extent::Natural(fill) => fill.iter().collect(),
                Extent::Whole(_) | Extent::Count(_) | Extent::BitLen(_) | Extent::ToEnd => {
                    Vec::new()
                }
            },
        }
    }
}

impl Leaf {
    pub fn context(&self) -> Option<&Expr> {
        match self {
            Self::Plain { context }
            | Self::Present { context }
            | Self::Untagged { context, .. } => context.as_ref(),
            _ => None,
        }
    }

    /// Whether the type's own codec does the work.
    pub fn is_own(&self) -> bool {
        matches!(self, Self::Plain { .. } | Self::Present { .. } | Self::Untagged { .. })
    }
}

impl Codec {
    pub fn exprs(&self) -> Vec<&Expr> {
        self.exprs_but(|_| false)
    }

    /// Its expressions, without the relations of some layers. The leaf's number follows the last.
    pub fn exprs_but(&self, left_out: impl Fn(usize) -> bool) -> Vec<&Expr> {
        self.exprs_from(0, left_out)
    }

    /// The expressions inside the layer at `index`.
    pub fn exprs_within(&self, index: usize) -> Vec<&Expr> {
        self.exprs_from(index + 1, |_| false)
    }

    fn exprs_from(&self, first: usize, left_out: impl Fn(usize) -> bool) -> Vec<&Expr> {
        let mut exprs = Vec::new();
        for (index, layer) in self.layers.iter().enumerate().skip(first) {
            exprs.extend(
                layer.relation().filter(|_| !left_out(index)).into_iter().chain(layer.details()),
            );
        }
        exprs.extend(
            self.leaf
                .context()
                .into_iter()
                .chain(self.spread.iter().flat_map(|spread| &spread.fill)),
        );
        match &self.leaf {
            Leaf::Untagged { tag, .. } if !left_out(self.layers.len()) => exprs.push(tag),
            Leaf::Bits(width) | Leaf::Bytes(width) | Leaf::Vbr(width) => exprs.push(&width.expr),
            Leaf::With(codec) | Leaf::Text(codec) => exprs.push(codec),
            _ => {}
        }
        exprs
    }

    /// The condition without which the field is absent.
    pub fn condition(&self) -> Option<&Expr> {
        let mut outer = self.layers.iter().take_while(|layer| !matches!(layer, Layer::List { .. }));
        outer.find_map(|layer| {
            if let Layer::When { condition, .. } = layer { Some(condition) } else { None }
        })
    }

    /// The expression that states a relation at a layer, or after the last at the leaf.
    pub fn relation(&self, layer: usize) -> Option<&Expr> {
        match (self.layers.get(layer), &self.leaf) {
            (Some(layer), _) => layer.relation(),
            (None, Leaf::Untagged { tag, .. }) => Some(tag),
            (None, _) => None,
        }
    }

    /// The name of the item's index, if the relation at `layer` uses that.
    pub fn index_at(&self, layer: usize) -> Option<&proc_macro2::Ident> {
        let name = self.layers[..layer]
            .iter()
            .rev()
            .find_map(|outer| if let Layer::Indexed(name) = outer { Some(name) } else { None })?;
        super::mentions::mentions(self.relation(layer)?).contains(name).then_some(name)
    }

    pub fn is_converted(&self) -> bool {
        self.layers.iter().any(|layer| matches!(layer, Layer::Convert { .. }))
    }

    /// Whether it is an `anchor` or a `reference`, which reads back as another number if things move.
    pub fn moves(&self) -> bool {
        matches!(self.leaf, Leaf::Anchor)
            || self.layers.iter().any(|layer| matches!(layer, Layer::Reference))
    }

    pub fn has_target(&self) -> bool {
        self.layers.iter().any(Layer::is_target)
    }
}
