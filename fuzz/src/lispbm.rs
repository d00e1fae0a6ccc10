//! Images and flat values: the records, the views, the builder and the documents.

use fastrand::Rng;
use formats::fuzz::{Arena, Source, generate_with};
use formats::{Reader, properties};
use formats_schemas::lispbm::records::{ArrayHeader, Cell, Field, Token};
use formats_schemas::lispbm::{
    self, Atom, Builder, Dump, Graph, Image, Options, Release, Storage, Symbols, WordSize, flat,
};
use formats_tests::lispbm::{generate, image_of};

use crate::{json, limits, one_of, range_checker, samples, succeeds};

const SIZES: [WordSize; 2] = [WordSize::Bits32, WordSize::Bits64];

/// Checks `data` as each kind of file, and as the seed of a valid one.
pub fn property(data: &[u8]) {
    image(data);
    dump(data);
    SIZES.into_iter().for_each(|size| flat_value(data, size));
    text(data);
    one_of(
        &[
            properties!(Field, WordSize::Bits32),
            properties!(Field, WordSize::Bits64),
            properties!(Token, WordSize::Bits32),
            properties!(Token, WordSize::Bits64),
            properties!(Cell, WordSize::Bits32),
            properties!(ArrayHeader, WordSize::Bits64),
            generated,
            built,
        ],
        data,
    );
}

/// Real and built images, real flat values, and text.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = samples("lispbm", ".lbm");
    seeds.retain(|file| file.len() <= 4096);
    seeds.extend(samples("lispbm", ".flat"));
    seeds.extend((0..6).filter_map(|seed| {
        let environment = generate::tangled(&mut Rng::with_seed(seed));
        environment.builder(SIZES[seed as usize % 2], 3072).build().ok()
    }));
    seeds.push(br#"#1=(a "b\n" [1 2] [|-1.5 2u64 #<symbol 0x10000>|] . #1#)"#.to_vec());
    seeds
}

/// Checks `data` as each kind of document.
pub(crate) fn documents(data: &[u8]) {
    // A document may hold damaged fields, so what it makes need not be sound.
    let document = serde_json::from_slice::<lispbm::json::Document>(data).ok();
    let file = document.and_then(|document| document.encode(limits()).ok());
    file.iter().filter(|file| file.len() < 1 << 16).for_each(|file| image(file));

    let document = serde_json::from_slice::<lispbm::json::flat::Document>(data).ok();
    if let Some(file) = document.and_then(|document| document.encode(limits()).ok()) {
        assert!(SIZES.iter().any(|size| flat::check(&file, *size, limits(), drop).is_ok()));
    }
}

fn generated(entropy: &[u8]) {
    let arena = Arena::new();
    let field =
        |part| generate_with::<Field, _>(&arena, part, WordSize::Bits32).expect("a field").0;
    image(&image_of(&[], &entropy.chunks(16).take(8).map(field).collect::<Vec<_>>()));
}

fn built(entropy: &[u8]) {
    let arena = Arena::new();
    let mut source = Source::new(&arena, entropy);
    let environment = generate::tangled(&mut Rng::with_seed(source.between(0..=u64::MAX)));
    let builder = environment.builder(SIZES[usize::from(source.flip())], 8192);
    let mut bytes = builder.build().expect("it fits");
    environment.assert_is_in(&Image::read(&bytes).expect("what was built reads"));
    source.mutate(&mut bytes);
    image(&bytes);
    dump(&[entropy, &bytes, entropy].concat());
}

fn image(data: &[u8]) {
    lispbm::recognise(data);
    let walked =
        lispbm::walk(&mut range_checker(data).watch(Reader::new(data).with_limits(limits())));
    let checked = lispbm::check(data, limits(), drop);
    assert_eq!(succeeds(&walked, data), succeeds(&checked, data));

    let mut options = Options::default();
    options.limits = limits();
    let Ok(image) = Image::read_with(data, &options) else { return };
    assert!(image.faults().iter().all(|fault| fault.offset() <= data.len() as u64));
    let printer = image.graph().printer();
    for value in image.bindings().iter().filter_map(|binding| binding.value) {
        assert!(printer.print(value, 200).text.len() <= 203);
    }
    if let Ok(usage) = image.usage() {
        let bindings: usize =
            usage.bindings.iter().map(|binding| binding.field + binding.heap).sum();
        let rest =
            usage.symbols + usage.extensions + usage.other + usage.dead_fields + usage.dead_heap;
        assert_eq!(bindings + rest + usage.free, data.len());
    }
    match lispbm::json::decode(data, limits()) {
        Ok(document) => {
            let document: lispbm::json::Document = json::through_text(document);
            assert!(document.encode(limits()).expect("the document is written") == data);
        }
        Err(_) => assert!(checked.is_err()),
    }
    if checked.is_ok() {
        appended(&image, data);
    }
}

fn dump(data: &[u8]) {
    Dump::recognise(data);
    let mut options = Options::default();
    options.limits = limits();
    let Ok(dump) = Dump::find(data, &options) else { return };
    let Ok(image) = dump.read() else { return };
    image.unbound_names();
    assert!(image.usage().ok().is_none_or(|usage| usage.size == dump.range().len()));
}

fn appended(image: &Image<'_>, before: &[u8]) {
    let builder = Builder::appending_to(image).expect("a sound image");
    let mut builder = builder.with_release(image.release().unwrap_or(Release::V0_35));
    let value = builder.graph_mut().add(Atom::string("appended"));
    let Ok(after) = builder.bind("an appended name", value, Storage::Constant).build() else {
        return;
    };
    assert!(before.chunks(4).zip(after.chunks(4)).all(|(old, new)| old == new || old == [0xff; 4]));
    let mut options = Options::default();
    options.pointers = Some(image.pointers());
    let again = Image::read_with(&after, &options).expect("what was built reads");
    assert!(again.graph().equal(
        again.get("an appended name").expect("a binding"),
        builder.graph(),
        value
    ));
}

fn flat_value(data: &[u8], size: WordSize) {
    flat::recognise(data);
    let read = |bytes| flat::read(bytes, size, &Symbols::default(), limits());
    let (value, walked) =
        (read(data), flat::walk(&mut range_checker(data).watch(Reader::new(data)), size));
    assert_eq!(succeeds(&value, data), succeeds(&walked, data));
    let Ok(value) = value else { return };
    let document: lispbm::json::flat::Document =
        json::through_text(lispbm::json::flat::decode(data, size, limits()).expect("a document"));
    assert_eq!(document.encode(limits()).expect("the document is written"), data);
    let mut small = limits();
    small.allocation = 1 << 16;
    if let Ok(written) = flat::write(&value.graph, value.root, size, small) {
        let again = flat::read(&written, size, &Symbols::default(), limits())
            .expect("what was written reads");
        assert!(again.graph.equal(again.root, &value.graph, value.root));
    }
}

fn text(data: &[u8]) {
    let Ok(text) = str::from_utf8(data) else { return };
    succeeds(&Symbols::from_tsv(text), data);
    let mut graph = Graph::default();
    let value = graph.parse(text);
    if succeeds(&value, data) {
        assert!(value.is_ok_and(|value| graph.printer().print(value, 200).text.len() <= 203));
    }
}
