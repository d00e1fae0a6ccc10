//! Writes a generated heap trace of this many megabytes to standard output, for `bench/heap`.

use std::error::Error;
use std::io::Write;

use formats_tests::dumpalloc::timed::{Program, Tracer};

fn main() -> Result<(), Box<dyn Error>> {
    let megabytes: usize = std::env::args().nth(1).ok_or("usage: heap-trace MEGABYTES")?.parse()?;
    let (mut piece, mut out) = (Vec::new(), std::io::stdout().lock());
    let mut tracer = Tracer::new(Program::PYTHON, &mut piece);
    for _ in 0..megabytes {
        while piece.len() < 1_000_000 {
            tracer.step(&mut piece);
        }
        out.write_all(&piece)?;
        piece.clear();
    }
    Ok(())
}
