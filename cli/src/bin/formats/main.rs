//! The `formats` command: five formats and their own commands. It knows nothing of wire layouts.

mod arguments;
mod cif;
mod dumpalloc;
mod lispbm;
mod sdkdb;
mod squeeze;
mod table;

use std::process::ExitCode;

use formats_cli::Tool;

const EXAMPLES: &str = "\
formats inspect map.cif                    every field, with its offset and bytes
formats check *.dump                       read everything, and report damage
formats decode image.lbm > image.json      edit the JSON, then:
formats encode image.json -o image.lbm
formats dumpalloc top trace.dump.gz        what leaks, and from where";

// The formats that can be recognised from their first bytes come first.
fn tool() -> Tool {
    Tool::new("formats")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Inspect, check, edit and report on binary files")
        .examples(EXAMPLES)
        .format(sdkdb::SdkDatabase)
        .group("sdkdb", sdkdb::run)
        .format(dumpalloc::Dumpalloc)
        .group("dumpalloc", dumpalloc::run)
        .format(lispbm::LispBm)
        .group("lispbm", lispbm::run)
        .format(squeeze::Squeeze)
        .group("squeeze", squeeze::run)
        .format(cif::Cif)
        .group("cif", cif::run)
        .format(lispbm::Flat)
}

fn main() -> ExitCode {
    tool().run()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_commands_are_consistent() {
        super::tool().command().debug_assert();
    }
}
