//! `terrabit serve`. Every answer is a file of the page or of a terrain; no request names a path on disk.

use std::collections::HashMap;
use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::LazyLock;

use crate::import::Imported;
use crate::stream::{MANIFEST_NAME, Packer, Packing};
use crate::terrain::{Terrain, Texture, synthetic};
use anyhow::{Result, anyhow};
use glam::UVec2;
use include_dir::{Dir, include_dir};

use super::input::{self, Packed, Reading};
use super::site::{self, Listing, Pose};
use super::{http, output};

static NEW_MEXICO: Dir = include_dir!("$CARGO_MANIFEST_DIR/samples/new-mexico");
static MOUNTAINS: LazyLock<Option<Packer>> =
    LazyLock::new(|| packer(&synthetic::mountains(UVec2::splat(2049), 1).ok()?, None).ok());

const USUAL_PORT: u16 = 8080;

#[derive(clap::Args)]
pub struct Arguments {
    /// Elevation files that adjoin, or a packed folder [default: the samples]
    input: Vec<PathBuf>,
    /// A PNG, JPEG or WebP to drape over the terrain
    #[arg(long, value_name = "IMG", requires = "input")]
    texture: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 takes any free one [default: 8080, or a free one if that is taken]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    reading: Reading,
}

/// Gives a terrain's file by its path relative to the manifest.
type ServedTerrain = Box<dyn Fn(&str) -> Option<Vec<u8>> + Sync>;

/// Tiles are coded when asked for, so a large file opens as soon as it has been read.
fn packer(terrain: &Terrain, texture: Option<Texture>) -> Result<Packer> {
    Ok(Packer::new(
        terrain,
        Packing {
            texture,
            ..Packing::usual(&terrain.info())
        },
    )?)
}

/// The source, and what was assumed in reading it.
fn open(
    Arguments {
        input,
        texture,
        reading,
        ..
    }: &Arguments,
) -> Result<(ServedTerrain, Vec<String>)> {
    let is_as_it_stands = input.len() == 1 && texture.is_none() && *reading == Reading::default();
    let Some(Packed { folder, .. }) = Packed::open(&input[0])?.filter(|_| is_as_it_stands) else {
        let Imported { terrain, notes } = reading.joined(input)?;
        let packer = packer(&terrain, input::texture(texture.as_deref())?)?;
        return Ok((Box::new(move |path| packer.file(path)), notes));
    };
    let read = move |path: &str| {
        // Read afresh, since the folder may be packed again while it is served.
        let is_listed = path == MANIFEST_NAME || Packed::open(&folder).ok()??.manifest.lists(path);
        is_listed.then(|| fs::read(folder.join(path)).ok())?
    };
    Ok((Box::new(read), Vec::new()))
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut terrains: Vec<(Listing, ServedTerrain)> = Vec::new();
    if let Some(first) = arguments.input.first() {
        let (source, notes) = open(&arguments)?;
        terrains.push((
            Listing {
                name: site::name_of(first),
                url: "terrain/".into(),
                camera: None,
                notes,
            },
            source,
        ));
    }
    let mut offer = |name: &str, url: &str, camera, source| {
        terrains.push((
            Listing {
                name: name.into(),
                url: url.into(),
                camera,
                notes: Vec::new(),
            },
            source,
        ))
    };
    let up_the_canyon = Pose {
        eye: [5600.0, 8300.0, 3350.0],
        target: [7000.0, 12800.0, 2000.0],
    };
    let shipped = |path: &str| Some(NEW_MEXICO.get_file(path)?.contents().into());
    offer(
        "New Mexico mesas",
        "samples/new-mexico/",
        Some(up_the_canyon),
        Box::new(shipped),
    );
    offer(
        "Mountains (synthetic)",
        "samples/mountains/",
        None,
        Box::new(|path| MOUNTAINS.as_ref()?.file(path)),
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
        TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .map_err(|cause| anyhow!("cannot listen on port {port}: {cause}"))
    };
    let listener = arguments
        .port
        .map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind)?;
    output::print(format!("http://{}/", listener.local_addr()?))?;
    eprintln!("Open that address in a browser. Ctrl-C stops the server.");
    http::serve(&listener, &find);
    Ok(())
}
