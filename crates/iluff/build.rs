//! Compiles the runtime that METIS is linked with.

fn main() {
    let source = "src/analysis/metis/runtime.c";
    println!("cargo::rerun-if-changed={source}");
    cc::Build::new().file(source).compile("iluff_metis_runtime");
}
