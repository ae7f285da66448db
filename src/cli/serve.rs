//! `terrabit serve`. Every answer is a file of the page or of a terrain; no request names a path on disk.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{fs, thread};

use anyhow::{Result, anyhow};
use glam::UVec2;
use include_dir::{Dir, include_dir};
use terrabit::stream::{MANIFEST_NAME, Order, Packer, default_quantum};
use terrabit::terrain::{Terrain, synthetic};
use tiny_http::{Header, Method, Request, Response, Server};

use crate::input::{Packed, Reading};
use crate::output;
use crate::site::{self, Listing, Pose};

static NEW_MEXICO: Dir = include_dir!("$CARGO_MANIFEST_DIR/samples/new-mexico");
static MOUNTAINS: LazyLock<Option<Packer>> =
    LazyLock::new(|| packer(&synthetic::mountains(UVec2::splat(2049), 1).ok()?).ok());

const USUAL_PORT: u16 = 8080;
/// A browser opens six connections to a host.
const THREADS: usize = 6;

#[derive(clap::Args)]
pub struct Arguments {
    /// An elevation file or a packed folder [default: the samples]
    input: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 takes any free one [default: 8080, or a free one if that is taken]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    reading: Reading,
}

/// Gives a terrain's file by its path relative to the manifest.
type Source = Box<dyn Fn(&str) -> Option<Vec<u8>> + Sync>;

fn packer(terrain: &Terrain) -> Result<Packer> {
    Ok(Packer::new(terrain, default_quantum(terrain), Order::Level)?)
}

/// Tiles are coded when asked for, so a large file opens as soon as it has been read.
fn file_of(packer: &Packer, path: &str) -> Option<Vec<u8>> {
    if path == MANIFEST_NAME {
        return Some(packer.manifest().to_json().into());
    }
    packer.manifest().tile_key(path).map(|key| packer.encode(key))
}

fn open(input: &Path, reading: &Reading) -> Result<Source> {
    let Some(Packed { folder, .. }) = Packed::open(input)?.filter(|_| *reading == Reading::default()) else {
        let packer = packer(&reading.terrain(input)?)?;
        return Ok(Box::new(move |path| file_of(&packer, path)));
    };
    Ok(Box::new(move |path| {
        // Read afresh, since the folder may be packed again while it is served.
        let is_listed =
            path == MANIFEST_NAME || Packed::open(&folder).ok()??.manifest.tile_key(path).is_some();
        is_listed.then(|| fs::read(folder.join(path)).ok())?
    }))
}

pub fn run(Arguments { input, port, reading }: Arguments) -> Result<()> {
    let mut terrains: Vec<(Listing, Source)> = Vec::new();
    let mut offer = |name: &str, url: &str, camera, source| {
        terrains.push((Listing { name: name.into(), url: url.into(), camera }, source));
    };
    if let Some(input) = &input {
        offer(&site::name_of(input), "terrain/", None, open(input, &reading)?);
    }
    let up_the_canyon = Pose { eye: [5600.0, 8300.0, 3350.0], target: [7000.0, 12800.0, 2000.0] };
    let shipped = |path: &str| Some(NEW_MEXICO.get_file(path)?.contents().into());
    offer("New Mexico mesas", "samples/new-mexico/", Some(up_the_canyon), Box::new(shipped));
    offer(
        "Mountains (synthetic)",
        "samples/mountains/",
        None,
        Box::new(|path| file_of(MOUNTAINS.as_ref()?, path)),
    );
    let (listings, sources): (Vec<_>, Vec<_>) = terrains.into_iter().unzip();
    let page: HashMap<_, _> = site::files(&listings)?.into_iter().collect();
    let find = |path: &str| {
        let in_terrain = || {
            listings
                .iter()
                .zip(&sources)
                .find_map(|(listing, source)| source(path.strip_prefix(&listing.url)?))
        };
        page.get(path).cloned().or_else(in_terrain)
    };

    let bind = |port| {
        Server::http((Ipv4Addr::LOCALHOST, port))
            .map_err(|cause| anyhow!("cannot listen on port {port}: {cause}"))
    };
    let server = port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind)?;
    output::print(format!("http://{}/", server.server_addr()))?;
    eprintln!("Open that address in a browser. Ctrl-C stops the server.");
    thread::scope(|scope| {
        for _ in 0..THREADS {
            scope.spawn(|| server.incoming_requests().for_each(|request| answer(request, find)));
        }
    });
    Ok(())
}

fn answer(request: Request, find: impl Fn(&str) -> Option<Vec<u8>>) {
    let path = match request.url().split('?').next().unwrap_or_default() {
        "/" => "index.html",
        path => path.strip_prefix('/').unwrap_or(path),
    };
    let (status, kind, body) = match request.method() {
        Method::Get | Method::Head => {
            find(path).map_or((404, "text/plain", "not found".into()), |body| (200, media_type(path), body))
        }
        _ => (405, "text/plain", "only GET is served".into()),
    };
    let mut response = Response::from_data(body).with_status_code(status).with_chunked_threshold(usize::MAX);
    for (name, value) in [("Content-Type", kind), ("Cache-Control", "no-cache")] {
        response.add_header(Header::from_bytes(name, value).expect("the header is ASCII"));
    }
    // A browser drops requests that it no longer needs.
    let _ = request.respond(response);
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    }
}
