//! Embeds the pages that `scripts/build` has put into `build/pages`.

use flate2::{Compression, write::GzEncoder};
use std::{
    env, fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut table = String::from("&[\n");
    println!("cargo::rerun-if-changed=build.rs");
    // A native build serves no pages, so tests and lints need no Node.js.
    if env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        let pages = Path::new("../../build/pages");
        println!("cargo::rerun-if-changed={}", pages.display());
        assert!(pages.is_dir(), "the pages are not built: build the hub with scripts/build");
        for (number, (path, file)) in files(pages, "")?.into_iter().enumerate() {
            let content = fs::read(file)?;
            fs::write(out.join(number.to_string()), if path.ends_with(".html") { content } else { gzip(&content)? })?;
            table += &format!("({path:?}, include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{number}\"))),\n");
        }
    }
    fs::write(out.join("pages.rs"), table + "]")
}

/// Each file under `folder` with its URL path, sorted so that the build repeats.
fn files(folder: &Path, prefix: &str) -> io::Result<Vec<(String, PathBuf)>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{prefix}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            found.extend(files(&entry.path(), &path)?);
        } else {
            found.push((path, entry.path()));
        }
    }
    found.sort();
    Ok(found)
}

fn gzip(content: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(content)?;
    encoder.finish()
}
