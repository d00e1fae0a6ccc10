//! Building LispBM images and flat values, and appending to images.

use fastrand::Rng;
use formats::{ErrorKind, Limit, Limits};
use formats_schemas::lispbm::records::{Address, Field, Fields};
use formats_schemas::lispbm::{
    Atom, Builder, DoesNotFit, Graph, Image, Node, Options, Release, Storage, Symbols, WordSize,
    flat,
};
use formats_tests::lispbm::{BASE, generate};
use formats_tests::sample;

const SIZES: [WordSize; 2] = [WordSize::Bits32, WordSize::Bits64];

fn bind<'a>(builder: &mut Builder<'a>, name: &'a str, text: &'a str, storage: Storage) {
    let value = builder.graph_mut().parse(text).unwrap();
    builder.bind(name, value, storage);
}

fn tiny(size: WordSize, len: usize) -> Builder<'static> {
    let mut builder = Builder::new(size, 0xa000_0000, len).with_version("v1.00");
    bind(&mut builder, "n", "42", Storage::Flat);
    bind(&mut builder, "l", r#"(1 "hi")"#, Storage::Flat);
    bind(&mut builder, "c", r#"(7 . "ab")"#, Storage::Constant);
    builder
}

fn text(image: &Image, name: &str) -> String {
    image.graph().printer().print(image.get(name).unwrap(), 1000).text
}

#[test]
fn the_tiny_samples_are_reproduced() {
    assert_eq!(tiny(WordSize::Bits32, 512).build().unwrap(), sample("lispbm/tiny-v38-32.lbm"));
    assert_eq!(tiny(WordSize::Bits64, 512).build().unwrap(), sample("lispbm/tiny-v38-64.lbm"));
    for (release, name) in [(Release::V0_35, "tiny-v36-32"), (Release::V0_33, "tiny-v33-32")] {
        let mut real = sample(&format!("lispbm/{name}.lbm"));
        real[498..500].fill(0); // these releases pad the version with its own bytes
        assert_eq!(tiny(WordSize::Bits32, 512).with_release(release).build().unwrap(), real);
    }
}

#[test]
fn constants_are_laid_out_as_the_interpreter_lays_them_out() {
    for name in ["lispbm/const-v38-32.lbm", "lispbm/const-v38-64.lbm"] {
        let real = sample(name);
        let image = Image::read(&real).unwrap();
        let names = || image.symbols().iter().map(|(_, name)| str::from_utf8(name).unwrap());
        // A first save gives each symbol its old id.
        let mut builder =
            Builder::new(image.word_size(), image.base_address().unwrap(), 2 * real.len());
        names().for_each(|name| bind(&mut builder, name, "nil", Storage::Flat));
        let named = builder.build().unwrap();

        let mut builder = Builder::appending_to(&Image::read(&named).unwrap()).unwrap();
        *builder.graph_mut() = image.graph().clone();
        for (name, value) in names().filter_map(|name| Some((name, image.get(name)?))) {
            let is_flat = name.starts_with("r-");
            builder.bind(name, value, if is_flat { Storage::Flat } else { Storage::Constant });
        }
        let usage = image.usage().unwrap();
        let heap =
            usage.dead_heap + usage.bindings.iter().map(|binding| binding.heap).sum::<usize>();
        assert_eq!(builder.build().unwrap()[..heap + 4], real[..heap + 4], "{name}");
    }
}

#[test]
fn built_images_read_back_with_their_sharing_and_cycles() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let environment = generate::tangled(rng);
        let release = rng.choice([Release::V0_33, Release::V0_35, Release::V0_37]).unwrap();
        let builder = environment.builder(SIZES[rng.usize(..2)], 8192).with_release(release);
        let bytes = builder.build().unwrap();
        let mut image = Image::read(&bytes).unwrap();
        if image.release().is_none() {
            let mut options = Options::default();
            options.pointers = Some(release.pointers());
            image = Image::read_with(&bytes, &options).unwrap();
        }
        environment.assert_is_in(&image);
        assert_eq!((image.base_address(), image.release()), (Some(BASE), Some(release)));
        assert_eq!(image.warnings(), []);
    }
}

#[test]
fn a_64_bit_table_has_each_label_where_the_interpreter_looks() {
    let mut builder = Builder::new(WordSize::Bits64, BASE, 1024);
    bind(&mut builder, "a", r#"(#1=(1) #1# #2="s" #2# #3=[|1|] #3#)"#, Storage::Flat);
    let bytes = builder.build().unwrap();
    let mut fields = Fields::new(&bytes).unwrap();
    fields.find(|field| matches!(field, Ok(Field::Sharing { .. }))).unwrap().unwrap();
    let native = |offset: usize| u64::from_le_bytes(bytes[offset..offset + 8].try_into().unwrap());
    for row in 0..3 {
        let (label, half) = (fields.offset() + (2 - row) * 16 + 8, 3 + row as u64);
        assert_eq!([native(label), native(label + 4)], [half << 32 | half; 2]);
    }
}

#[test]
fn appending_changes_only_erased_words() {
    for name in [
        "tiny-v38-32",
        "const-v38-64",
        "const-v33-32",
        "const-v32-32",
        "incremental-v36-32",
        "unsaved-v36-32",
    ] {
        let before = sample(&format!("lispbm/{name}.lbm"));
        let old = Image::read(&before).unwrap();
        let mut builder = Builder::appending_to(&old).unwrap();
        if old.release().is_none() {
            builder = builder.with_release(Release::V0_35);
        }
        bind(&mut builder, "new", r#"(fresh "text" 1.5f64)"#, Storage::Constant);
        bind(&mut builder, "y", "(1 2)", Storage::Flat);
        let after = builder.build().unwrap();
        assert!(
            before.chunks(4).zip(after.chunks(4)).all(|(old, new)| old == new || old == [0xff; 4])
        );

        let new = Image::read(&after).unwrap();
        assert!(new.faults().is_empty() && new.warnings().is_empty(), "{name}");
        assert_eq!(
            [text(&new, "new"), text(&new, "y")],
            [r#"(fresh "text" 1.500000f64)"#, "(1 2)"]
        );
        assert_eq!(new.bindings().len(), old.bindings().len() + 2);
        for binding in old.bindings() {
            let value = new.get(&binding.display_name()).unwrap();
            assert!(old.graph().equal(binding.value.unwrap(), new.graph(), value), "{name}");
        }
    }
}

#[test]
fn an_appended_value_refers_to_the_constants_that_are_there() {
    let before = sample("lispbm/tiny-v38-32.lbm");
    let old = Image::read(&before).unwrap();
    let mut builder = Builder::appending_to(&old).unwrap();
    let pair = builder.graph_mut().list(&[old.get("c").unwrap()]);
    let after = builder.bind("n", pair, Storage::Flat).build().unwrap();
    assert_eq!(after[..64], before[..64]);
    let new = Image::read(&after).unwrap();
    assert_eq!(new.graph()[new.get("n").unwrap()].children()[0], new.get("c").unwrap());
}

#[test]
fn appending_does_not_guess_what_the_image_does_not_show() {
    let mut builder = Builder::new(WordSize::Bits32, BASE, 512).with_release(Release::V0_33);
    bind(&mut builder, "a", "1", Storage::Flat);
    let bytes = builder.build().unwrap();
    let mut builder = Builder::appending_to(&Image::read(&bytes).unwrap()).unwrap();
    bind(&mut builder, "b", "(1)", Storage::Constant);
    assert!(builder.build().unwrap_err().to_string().contains("state the release"));

    let bare = sample("lispbm/bare-v38-64.lbm");
    let error = Builder::appending_to(&Image::read(&bare).unwrap()).unwrap().build().unwrap_err();
    assert!(error.to_string().contains("base address"), "{error}");
}

#[test]
fn an_image_that_does_not_fit_says_by_how_much() {
    for size in SIZES {
        let error = tiny(size, 64).build().unwrap_err();
        let excess = error.cause::<DoesNotFit>().unwrap().excess;
        assert!(error.to_string().contains(&format!("does not fit by {excess} bytes")));
        assert_eq!(
            Image::read(&tiny(size, 64 + excess).build().unwrap()).unwrap().usage().unwrap().free,
            4
        );
        assert_eq!(
            tiny(size, 60 + excess).build().unwrap_err().cause::<DoesNotFit>().unwrap().excess,
            4
        );
    }
}

#[test]
fn what_would_not_boot_is_refused_by_name() {
    for (name, value, storage, why) in [
        ("a", "#1=(1 . #1#)", Storage::Constant, "cannot contain itself"),
        ("a", "134217728", Storage::Flat, "too large"),
        ("a", "(268435456u)", Storage::Flat, "too large"),
        ("a", "(#<constant 0x14000001>)", Storage::Flat, "bare pointer"),
        ("a", "#<external 0x100 4>", Storage::Flat, "only be a constant"),
        ("a", "#<name 97 0>", Storage::Flat, "NUL"),
        ("car", "1", Storage::Flat, "not built in"),
    ] {
        let mut builder = Builder::new(WordSize::Bits32, BASE, 512);
        bind(&mut builder, name, value, storage);
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(why) && error.contains(&format!("`{name}`")), "{error}");
    }
    for (base, len) in [(BASE + 2, 512), (BASE, 510), (0xffff_ff00, 512)] {
        assert!(Builder::new(WordSize::Bits32, base, len).build().is_err());
    }
}

#[test]
fn extensions_keep_their_ids_and_imports_their_addresses() {
    let symbols = Symbols::from_tsv("0x10005\tset-rpm").unwrap();
    let mut builder = Builder::new(WordSize::Bits32, BASE, 512).with_symbols(&symbols);
    bind(&mut builder, "call", "(set-rpm 1)", Storage::Flat);
    bind(&mut builder, "import", "#<external 0x8060000 9>", Storage::Constant);
    let bytes = builder.build().unwrap();
    let image = Image::read(&bytes).unwrap();
    assert_eq!(text(&image, "call"), "(#<symbol 0x10005> 1)");
    let import = Atom::External { address: Address(0x806_0000), len: 9 };
    assert_eq!(image.graph()[image.get("import").unwrap()], import.into());
}

#[test]
fn flat_values_are_written_as_flatten_writes_them() {
    for (name, size) in
        ["lispbm/flat-all-v38-32.flat", "lispbm/flat-all-v38-64.flat"].into_iter().zip(SIZES)
    {
        let real = sample(name);
        assert_eq!(flat::word_size(&real).unwrap(), size);
        let value = flat::read(&real, size, &Symbols::default(), Limits::DEFAULT).unwrap();
        assert_eq!(flat::write(&value.graph, value.root, size, Limits::DEFAULT).unwrap(), real);
    }
}

#[test]
fn a_flat_value_cannot_unfold_without_bound() {
    let (mut graph, mut limits) = (Graph::default(), Limits::DEFAULT);
    limits.allocation = 1 << 12;
    let ring = graph.parse("(1 #1=[|#1#|])").unwrap();
    assert_eq!(
        flat::write(&graph, ring, WordSize::Bits32, limits).unwrap_err().kind(),
        ErrorKind::Invalid
    );
    let leaf = graph.add(Atom::I(1));
    let tree = (0..64).fold(leaf, |half, _| graph.add(Node::Cons([half; 2])));
    let error = flat::write(&graph, tree, WordSize::Bits32, limits).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Allocation));
}
