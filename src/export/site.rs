//! What turns the page's files into a site that shows one terrain. `terrabit pack --site` and the
//! page's "Download as a site" both use it.

use std::io::{self, Cursor, Write};

use serde::Serialize;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const PAGE_PATH: &str = "index.html";
const LISTINGS_PATH: &str = "terrains.json";

pub struct SiteFile {
    /// Relative to the site, with forward slashes on every system.
    pub path: String,
    pub content: Vec<u8>,
}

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

/// The file that tells the page of `terrains`.
pub fn listings_file(terrains: &[&Listing]) -> SiteFile {
    SiteFile {
        path: LISTINGS_PATH.into(),
        content: serde_json::to_vec(terrains).expect("a listing has only text keys"),
    }
}

/// Makes the page's files those of a map with this title, whose terrain lies beside them.
pub fn publish(files: &mut Vec<SiteFile>, title: &str) {
    if let Some(page) = files.iter_mut().find(|file| file.path == PAGE_PATH) {
        page.content = published_page(&String::from_utf8_lossy(&page.content), title).into();
    }
    files.push(listings_file(&[&Listing::new(title, "./")]));
}

/// The title goes into the HTML itself, where search engines and link previews find it. `html` may
/// have been published before.
fn published_page(html: &str, title: &str) -> String {
    let title = title.replace('&', "&amp;").replace('<', "&lt;");
    let html = html.replacen("<body>", r#"<body class="published">"#, 1);
    let html = with_content(&html, "title", &title);
    with_content(&html, "h1", &title)
}

/// Replaces what is inside the first element of this name.
fn with_content(html: &str, name: &str, content: &str) -> String {
    let start_tag = format!("<{name}>");
    let end_tag = format!("</{name}>");
    if let Some((before, rest)) = html.split_once(&start_tag)
        && let Some((_, after)) = rest.split_once(&end_tag)
    {
        [before, &start_tag, content, &end_tag, after].concat()
    } else {
        html.into()
    }
}

/// An archive with the page at its top, as hosts that take a zip expect. A terrain's files are
/// compressed already, and are only stored.
pub fn zipped(page: &[SiteFile], terrain: impl Iterator<Item = SiteFile>) -> io::Result<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |file: &SiteFile, method| {
        let options = SimpleFileOptions::default().compression_method(method);
        archive.start_file(&file.path, options)?;
        archive.write_all(&file.content)
    };
    for file in page {
        add(file, CompressionMethod::Deflated)?;
    }
    for file in terrain {
        add(&file, CompressionMethod::Stored)?;
    }
    Ok(archive.finish()?.into_inner())
}
