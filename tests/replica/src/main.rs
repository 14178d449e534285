//! A stand-in for an Internet Computer replica: one subnet, in memory, on loopback.
//! `docs/stand-in.md` describes what it does and what it leaves out.

mod api;
mod certification;
mod clock;
mod control;
mod cost;
mod gateway;
mod node;
mod reject;
mod server;
mod subnet;
mod wasm;
#[path = "../../replica-client/src/wire.rs"]
mod wire;

use std::error::Error;
use std::net::Ipv4Addr;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use certification::Keys;
use node::Node;
use server::{Refusal, Request, Response};
use subnet::Subnet;
use tokio::net::TcpListener;

const USAGE: &str = "usage: stand-in [--port N] [--control-port N] [--cache DIR] \
    [--key-seed TEXT] [--exit-with-stdin]";
const THREAD_STACK_BYTES: usize = 2 * wasm::STACK_BYTES;

#[derive(Default)]
struct Options {
    port: u16,
    control_port: u16,
    cache: Option<PathBuf>,
    key_seed: String,
    exit_with_stdin: bool,
}

fn main() -> ExitCode {
    if std::env::args().any(|arg| arg == "--help") {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match parse_options().and_then(run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("stand-in: {error}");
            ExitCode::FAILURE
        }
    }
}

fn parse_options() -> Result<Options, Box<dyn Error>> {
    let mut options = Options::default();
    let mut args = std::env::args().skip(1);
    while let Some(flag) = args.next() {
        let mut value = || args.next().ok_or(format!("{flag} needs a value\n{USAGE}"));
        let port = |text: String| text.parse().map_err(|_| format!("`{text}` is not a port"));
        match flag.as_str() {
            "--port" => options.port = port(value()?)?,
            "--control-port" => options.control_port = port(value()?)?,
            "--cache" => options.cache = Some(value()?.into()),
            "--key-seed" => options.key_seed = value()?,
            "--exit-with-stdin" => options.exit_with_stdin = true,
            _ => return Err(format!("unknown flag `{flag}`\n{USAGE}").into()),
        }
    }
    Ok(options)
}

fn run(options: Options) -> Result<(), Box<dyn Error>> {
    let cache = options.cache.unwrap_or_else(default_cache);
    open_cache(&cache).map_err(|error| format!("cannot use {}: {error}", cache.display()))?;
    let keys = Arc::new(Keys::new(&options.key_seed));
    let subnet = Subnet::new(keys.clone(), wasm::Compiler::new(cache));
    let node = Node::new(keys, subnet);

    let rounds = node.clone();
    std::thread::Builder::new().stack_size(THREAD_STACK_BYTES).spawn(move || rounds.run())?;
    if options.exit_with_stdin {
        std::thread::spawn(|| {
            // An error ends the input just as well.
            let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
            std::process::exit(0);
        });
    }

    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_io().thread_stack_size(THREAD_STACK_BYTES).build()?;
    runtime.block_on(async {
        let public = listen(options.port).await?;
        let control = listen(options.control_port).await?;
        let listening = wire::Listening {
            url: format!("http://{}", public.local_addr()?),
            control_url: format!("http://{}", control.local_addr()?),
            root_key_hex: hex::encode(&node.keys.root_key),
        };
        println!("{}", serde_json::to_string(&listening)?);
        tokio::spawn(server::serve(control, node.clone(), control::handle));
        server::serve(public, node, route).await;
        Ok(())
    })
}

fn route(node: &Node, request: &Request) -> Result<Response, Refusal> {
    if api::serves(request.uri().path()) { Ok(api::handle(node, request)) } else { gateway::handle(node, request) }
}

async fn listen(port: u16) -> Result<TcpListener, String> {
    let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
    bound.map_err(|error| format!("cannot listen on port {port}: {error}"))
}

fn default_cache() -> PathBuf {
    match std::env::var_os("ATTRIBUTE_HUB_CACHE") {
        Some(cache) => Path::new(&cache).join("stand-in-modules"),
        None => std::env::temp_dir().join(format!("stand-in-modules-{}", user_id())),
    }
}

/// The cache holds machine code that gets run, so it must be this user's own.
fn open_cache(folder: &Path) -> std::io::Result<()> {
    let mut builder = std::fs::DirBuilder::new();
    builder.recursive(true).mode(0o700).create(folder)?;
    if folder.metadata()?.uid() != user_id() {
        return Err(std::io::Error::other("it belongs to another user"));
    }
    Ok(())
}

fn user_id() -> u32 {
    // SAFETY: `geteuid` takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}
