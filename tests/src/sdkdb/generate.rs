//! SDKs with libraries of skewed sizes, mostly Objective-C, about half of it public.

use fastrand::Rng;
use formats_schemas::sdkdb::{
    Access, AccessControl, Attributes, Availability, Binary, Builder, Category, Class, Enum,
    Global, GlobalKind, Item, Ivar, Library, Linkage, Members, Method, Options, Property, Protocol,
    Version,
};

/// The targets of a generated SDK.
pub const TARGETS: [&str; 2] = ["arm64e-apple-macos15.0", "x86_64-apple-macos15.0"];

/// How many libraries each target needs for a file of 50 MB.
pub const LIBRARIES_IN_50_MB: usize = 1500;

const WORDS: [&str; 32] = [
    "Account", "Asset", "Audio", "Buffer", "Cache", "Cell", "Cloud", "Contact", "Data", "Device",
    "Engine", "Entry", "Event", "Frame", "Graph", "Image", "Index", "Label", "Layer", "Map",
    "Media", "Node", "Path", "Query", "Route", "Scene", "Sensor", "Session", "Store", "Stream",
    "Text", "View",
];

/// The install name of each target's `index`th library.
pub fn path(index: usize) -> String {
    let name = format!("{}{index}", WORDS[index % WORDS.len()]);
    match index % 3 {
        0 => format!("/usr/lib/lib{name}.dylib"),
        1 => format!("/System/Library/Frameworks/{name}.framework/Versions/A/{name}"),
        _ => format!("/System/Library/PrivateFrameworks/{name}.framework/Versions/A/{name}"),
    }
}

/// A file with this many libraries for each of the [`TARGETS`].
///
/// # Panics
/// If it cannot be written.
pub fn file(rng: &mut Rng, libraries: usize, options: Options) -> Vec<u8> {
    let mut builder = Builder::default();
    builder.options = options;
    builder.build_version = "24A335".into();
    for target in TARGETS {
        (0..libraries).for_each(|index| builder.push(target, library(rng, index)));
    }
    builder.encode().expect("a valid SDK")
}

/// A library of about 500 items, though a few have ten times that.
pub fn library(rng: &mut Rng, index: usize) -> Library<'static> {
    let scale = (1.0 / (rng.f64() + 0.005).powf(0.55)).min(20.0);
    let mut maker = Maker { rng, header: format!("{}/Headers/", path(index)), serial: 0 };
    let count = |typical: f64| 0..(typical * scale) as usize;
    let mut library = Library::default();
    library.binary = Some(Binary::dylib(path(index)));
    library.globals = count(59.0).map(|_| maker.global()).collect();
    library.classes = count(7.8).map(|_| maker.class()).collect();
    library.categories = count(2.4).map(|_| maker.category()).collect();
    library.protocols = count(2.4).map(|_| maker.protocol()).collect();
    library.enums = count(2.4).map(|_| maker.enumeration()).collect();
    library.typedefs = count(2.4).map(|_| maker.distinct("")).collect();
    library.selectors = count(4.8).map(|_| maker.selector().into()).collect();
    library
}

struct Maker<'r> {
    rng: &'r mut Rng,
    header: String,
    serial: usize,
}

impl Maker<'_> {
    fn words(&mut self, most: usize) -> String {
        (0..self.rng.usize(1..=most)).map(|_| WORDS[self.rng.usize(..WORDS.len())]).collect()
    }

    fn selector(&mut self) -> String {
        format!("with{}:", self.words(4))
    }

    fn item(&mut self, name: String) -> Item<'static> {
        let mut item = Item::new(name, Access::Unknown);
        if self.rng.bool() {
            item.access = if self.rng.u8(..4) == 0 { Access::Private } else { Access::Public };
            item.file = format!("{}{}.h", self.header, WORDS[self.rng.usize(..8)]).into();
            let introduced = Version::new(self.rng.u16(10..16), self.rng.u8(..16), 0);
            let availability = Availability { introduced, ..Availability::default() };
            item.availability = (self.rng.u8(..5) < 3).then_some(availability);
        }
        item
    }

    /// An item whose name no other in the library has.
    fn distinct(&mut self, prefix: &str) -> Item<'static> {
        self.serial += 1;
        let name = format!("{prefix}{}{}", self.words(4), self.serial);
        self.item(name)
    }

    fn global(&mut self) -> Global<'static> {
        let mut global = Global::default();
        global.item = self.distinct("_");
        global.item.linkage = Linkage::Exported;
        global.kind = if self.rng.bool() { GlobalKind::Function } else { GlobalKind::Variable };
        global
    }

    fn class(&mut self) -> Class<'static> {
        let mut class = Class::default();
        class.item = self.distinct("");
        class.item.linkage = Linkage::Exported;
        class.superclass = "NSObject".into();
        class.members = self.members([28, 6, 4]);
        class.members.protocols = (0..self.rng.u8(..3)).map(|_| self.words(2).into()).collect();
        class
    }

    fn category(&mut self) -> Category<'static> {
        let mut category = Category::default();
        category.item = self.distinct("");
        category.class = self.words(2).into();
        category.members = self.members([15, 3, 0]);
        category
    }

    fn protocol(&mut self) -> Protocol<'static> {
        let mut protocol = Protocol::default();
        protocol.item = self.distinct("");
        protocol.members = self.members([15, 3, 0]);
        protocol
    }

    fn enumeration(&mut self) -> Enum<'static> {
        let mut each = Enum::default();
        each.item = self.distinct("");
        each.usr = format!("c:@E@{}", each.item.name).into();
        each.constants = (0..self.rng.u8(..8)).map(|_| self.distinct("k")).collect();
        each
    }

    fn members(&mut self, most: [usize; 3]) -> Members<'static> {
        let [methods, properties, ivars] = most.map(|most| 0..self.rng.usize(..=most));
        let mut members = Members::default();
        members.methods = methods.map(|_| self.method()).collect();
        members.methods.sort_by_key(|method| !method.instance);
        members.properties = properties.map(|_| self.property()).collect();
        members.ivars = ivars.map(|_| self.ivar()).collect();
        members
    }

    fn method(&mut self) -> Method<'static> {
        let (mut method, selector) = (Method::default(), self.selector());
        method.item = self.item(selector);
        method.instance = self.rng.u8(..10) > 0;
        method
    }

    fn property(&mut self) -> Property<'static> {
        let (mut property, name) = (Property::default(), self.words(3));
        match self.rng.u8(..5) {
            ..2 => property.attributes = Attributes::READONLY,
            _ => property.setter = format!("set{name}:").into(),
        }
        property.getter = name.clone().into();
        property.item = self.item(name);
        property
    }

    fn ivar(&mut self) -> Ivar<'static> {
        let (mut ivar, name) = (Ivar::default(), format!("_{}", self.words(2)));
        ivar.item = self.item(name);
        ivar.access_control = AccessControl::Private;
        ivar
    }
}
