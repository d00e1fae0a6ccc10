//! An SDK of 50 MB.

use std::hint::black_box;
use std::sync::LazyLock;

use fastrand::Rng;
use formats_schemas::sdkdb::{Options, Sdkdb};
use formats_tests::sdkdb::generate::{self, LIBRARIES_IN_50_MB, TARGETS};
use formats_tests::sdkdb::{peer, typed};

use crate::race::{Outcome, Race};

static FILE: LazyLock<Vec<u8>> =
    LazyLock::new(|| generate::file(&mut Rng::with_seed(5), LIBRARIES_IN_50_MB, Options::empty()));

pub fn decode() -> Outcome {
    Race::new(FILE.len(), || typed::totals(black_box(&FILE)))
        .against("llvm-bitcode", || peer::totals(black_box(&FILE)))
        .run()
}

pub fn lookup() -> Outcome {
    let path = generate::path(LIBRARIES_IN_50_MB / 2);
    let open = || Sdkdb::open(black_box(&FILE)).expect("a valid file");
    let ours = || {
        let file = open();
        let loaded = file.load(TARGETS[0], &path).expect("a valid file");
        loaded.map(|mut loaded| loaded.libraries.remove(0).1)
    };
    // It keeps only the library that is wanted, which is faster than keeping them all.
    let full = || {
        let (file, mut wanted) = (open(), None);
        for library in file.targets().flat_map(|target| target.libraries()) {
            let library = library.read().expect("a valid library");
            if wanted.is_none() && *library.install_name() == path.as_str() {
                wanted = Some(library);
            }
        }
        wanted
    };
    Race::new(FILE.len(), ours).against("full-read", full).run()
}
