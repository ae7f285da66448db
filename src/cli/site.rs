//! The page's files, which `build/site.rs` has assembled and which are built into the command.

use std::path::Path;

use anyhow::{Result, ensure};
use include_dir::{Dir, DirEntry, include_dir};
use serde::Serialize;

static PAGE: Dir = include_dir!("$OUT_DIR/site");

/// Tells our `index.html` from somebody else's.
pub const PAGE_MARK: &str = r#"<meta name="generator" content="terrabit""#;

/// An entry of `terrains.json`: a terrain that the page offers. The page opens on the first.
#[derive(Serialize)]
pub struct Listing {
    pub name: String,
    /// The folder of its manifest, relative to the page and with a slash at the end.
    pub url: String,
    /// Without one, the viewer chooses where to start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<StartingCamera>,
    /// What had to be assumed in reading it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Listing {
    pub fn new(name: &str, url: &str) -> Self {
        Self {
            name: name.into(),
            url: url.into(),
            camera: None,
            notes: Vec::new(),
        }
    }
}

/// In metres from the south-west sample.
#[derive(Serialize)]
pub struct StartingCamera {
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

/// What the page calls a terrain: the name of its file or folder, without any extension.
pub fn name_of(input: &Path) -> String {
    let file_name = input.file_name().unwrap_or_default().to_string_lossy();
    let stem = file_name.split('.').find(|part| !part.is_empty());
    stem.unwrap_or("Terrain").into()
}

pub struct SiteFile {
    /// Relative to the site, with forward slashes on every system.
    pub path: String,
    pub content: Vec<u8>,
}

/// Every file of a site that offers `terrains`, but for the terrains' own.
pub fn files(terrains: &[&Listing]) -> Result<Vec<SiteFile>> {
    ensure!(
        PAGE.contains("pkg/viewer_bg.wasm"),
        "this terrabit was built without its viewer, which only a release build has: \
         use cargo install or ./build.sh"
    );
    let mut files = vec![SiteFile {
        path: "terrains.json".into(),
        content: serde_json::to_vec(terrains)?,
    }];

    let mut unvisited: Vec<&DirEntry> = PAGE.entries().iter().collect();
    while let Some(entry) = unvisited.pop() {
        match entry {
            DirEntry::Dir(folder) => unvisited.extend(folder.entries()),
            DirEntry::File(file) => files.push(SiteFile {
                path: file.path().to_string_lossy().replace('\\', "/"),
                content: file.contents().into(),
            }),
        }
    }
    Ok(files)
}
