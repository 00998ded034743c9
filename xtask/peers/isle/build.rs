//! Compiles `rules.isle` to Rust, with ISLE's default options.

use cranelift_isle::codegen::CodegenOptions;
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=rules.isle");
    // Inner attributes are not allowed in a file that is read with `include!`.
    let options = CodegenOptions { exclude_global_allow_pragmas: true, ..CodegenOptions::default() };
    let source = cranelift_isle::compile::from_files(["rules.isle"], &options).map_err(|errors| errors.to_string())?;
    let folder = PathBuf::from(std::env::var("OUT_DIR")?);
    Ok(std::fs::write(folder.join("rules.rs"), source)?)
}
