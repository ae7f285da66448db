//! The page's files, which `build/site.rs` has assembled and which are built into the command.

use std::path::Path;

use anyhow::{Result, ensure};
use include_dir::{Dir, DirEntry, include_dir};

use crate::export::site::SiteFile;
use crate::stream::Manifest;

static PAGE: Dir = include_dir!("$OUT_DIR/site");

/// Tells our `index.html` from somebody else's.
pub const PAGE_MARK: &str = r#"<meta name="generator" content="terrabit""#;

/// What the page calls a terrain: its title, or else the name of its file or folder, without any
/// extension.
pub fn title_of(manifest: &Manifest, input: &Path) -> String {
    if let Some(title) = &manifest.appearance.title {
        return title.clone();
    }
    let file_name = input.file_name().unwrap_or_default().to_string_lossy();
    let stem = file_name.split('.').find(|part| !part.is_empty());
    stem.unwrap_or("Terrain").into()
}

/// The page's files, without the list of its terrains.
pub fn page_files() -> Result<Vec<SiteFile>> {
    ensure!(
        PAGE.contains("pkg/viewer_bg.wasm"),
        "this terrabit was built without its viewer, which only a release build has: \
         use cargo install or ./build.sh"
    );
    let mut files = Vec::new();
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
