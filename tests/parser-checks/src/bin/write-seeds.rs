//! Writes each fuzz target's first input under the given corpus folder.

fn main() -> std::io::Result<()> {
    let corpus = std::path::PathBuf::from(std::env::args().nth(1).expect("a folder"));
    for parser in parser_checks::PARSERS {
        std::fs::create_dir_all(corpus.join(parser.name))?;
        std::fs::write(corpus.join(parser.name).join("seed"), (parser.seed)())?;
    }
    Ok(())
}
