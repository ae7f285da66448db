//! The page's files, which are built into the command.

use std::path::Path;

use anyhow::{Result, ensure};
use include_dir::{Dir, DirEntry, include_dir};
use serde::Serialize;

static PAGE: Dir = include_dir!("$OUT_DIR/site");

/// Tells our `index.html` from somebody else's.
pub const PAGE_MARK: &str = r#"<meta name="generator" content="terrabit""#;

/// A terrain that the page offers. It opens on the first.
#[derive(Serialize)]
pub struct Listing {
    pub name: String,
    pub url: String,
    /// Where the camera starts, if not where it would by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Pose>,
    /// What was assumed in reading it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct Pose {
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

pub fn name_of(input: &Path) -> String {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    name.split('.')
        .find(|part| !part.is_empty())
        .unwrap_or("Terrain")
        .into()
}

/// Every file of a site but its terrains, by relative path.
pub fn files(terrains: &[Listing]) -> Result<Vec<(String, Vec<u8>)>> {
    ensure!(
        PAGE.contains("pkg/viewer_bg.wasm"),
        "this terrabit was built without its viewer, which only a release build has: use cargo install or ./build.sh"
    );
    let mut files = vec![("terrains.json".into(), serde_json::to_vec(terrains)?)];
    let mut entries: Vec<_> = PAGE.entries().iter().collect();
    while let Some(entry) = entries.pop() {
        match entry {
            DirEntry::Dir(folder) => entries.extend(folder.entries()),
            DirEntry::File(file) => files.push((
                file.path().to_string_lossy().replace('\\', "/"),
                file.contents().into(),
            )),
        }
    }
    Ok(files)
}
