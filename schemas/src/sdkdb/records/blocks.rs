//! Which records each block holds.

use formats::Result;

use super::{
    ApiRecord, CategoryInfo, ClassInfo, ContainerRecord, ControlRecord, EnumInfo, GlobalInfo, Head,
    IdentifierRecord, ItemRecord, IvarInfo, MethodInfo, PropertyInfo, TableRecord, TargetRecord,
};
use crate::sdkdb::bitstream::{BlockKind, Records, Schema};

/// Work on a block of any kind, compiled for each.
pub(in crate::sdkdb) trait BlockTask<'a> {
    fn run<R: Records<'a> + Copy>(
        self,
        name: &'static str,
        wrap: impl Fn(R) -> Record<'a>,
    ) -> Result<()>;
}

macro_rules! blocks {
    ($a:lifetime: $($id:literal $name:ident, width $width:literal: $variant:ident($records:ty);)*) => {
        $(pub(in crate::sdkdb) const $name: u32 = $id;)*

        /// The blocks of an SDKDB, for use with [`bitstream`](crate::sdkdb::bitstream).
        pub static SCHEMA: Schema = {
            const fn kinds<$a>(_: &$a ()) -> [BlockKind; [$($id),*].len()] {
                [$(BlockKind::of::<$records>($id, stringify!($name), $width)),*]
            }
            Schema::new(&const { kinds(&()) }).with_late_fields(&["has_exception", "access_control"])
        };

        /// A record of any block.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Record<$a> {
            $(#[doc = concat!("In ", stringify!($name), ".")] $variant($records),)*
        }

        /// Runs `task` for the records of the block `id`, if that is known.
        #[inline(always)]
        pub(in crate::sdkdb) fn dispatch<$a>(id: u32, task: impl BlockTask<$a>) -> Option<Result<()>> {
            match id {
                $($name => Some(task.run(stringify!($name), Record::$variant)),)*
                _ => None,
            }
        }
    };
}

blocks! { 'a:
    8 CONTROL, width 3: Control(ControlRecord<'a>);
    9 IDENTIFIER, width 3: Identifier(IdentifierRecord<'a>);
    10 SDKDB, width 3: Target(TargetRecord<'a>);
    11 API, width 5: Api(ApiRecord<'a>);
    12 GLOBAL, width 3: Global(ItemRecord<GlobalInfo>);
    13 OBJC_CLASS, width 4: Class(ContainerRecord<ClassInfo>);
    14 OBJC_CATEGORY, width 4: Category(ContainerRecord<CategoryInfo>);
    15 OBJC_PROTOCOL, width 4: Protocol(ContainerRecord<Head>);
    16 OBJC_METHOD, width 3: Method(ItemRecord<MethodInfo>);
    17 OBJC_PROPERTY, width 3: Property(ItemRecord<PropertyInfo>);
    18 OBJC_IVAR, width 3: Ivar(ItemRecord<IvarInfo>);
    19 LIBRARY_TABLE, width 3: Table(TableRecord<'a>);
    20 ENUM, width 3: Enum(ItemRecord<EnumInfo>);
    21 ENUM_CONSTANT, width 3: EnumConstant(ItemRecord<Head>);
    22 TYPEDEF, width 3: Typedef(ItemRecord<Head>);
}

/// The kinds of block from `id` on.
pub(in crate::sdkdb) fn from(id: u32) -> &'static [BlockKind] {
    &SCHEMA.blocks()[(id - CONTROL) as usize..]
}
