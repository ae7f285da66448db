//! EPSG's horizontal systems, from the table that `build/epsg.rs` makes.

use std::io::read_to_string;
use std::sync::LazyLock;

use flate2::read::DeflateDecoder;

use super::parameters::Parameters;

pub const WGS84: u16 = 4326;
pub const WEB_MERCATOR: u16 = 3857;

static TEXT: LazyLock<String> = LazyLock::new(|| {
    let deflated: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/epsg.deflate"));
    read_to_string(DeflateDecoder::new(deflated)).expect("the build deflated this text")
});

static ENTRIES: LazyLock<Vec<Listed>> =
    LazyLock::new(|| TEXT.lines().filter_map(Listed::parse).collect());

/// One system of the table.
pub struct Listed {
    pub code: u16,
    /// The code of the geographic system that it stands on, which may be itself.
    pub base: u16,
    pub name: &'static str,
    /// It is empty unless the system is geographic.
    datum: &'static str,
    proj: &'static str,
}

impl Listed {
    fn parse(line: &'static str) -> Option<Self> {
        let mut fields = line.split('\t');
        Some(Self {
            code: fields.next()?.parse().ok()?,
            base: fields.next()?.parse().ok()?,
            name: fields.next()?,
            datum: fields.next()?,
            proj: fields.next()?,
        })
    }

    pub fn parameters(&self) -> Parameters {
        Parameters::parse(self.proj)
    }
}

pub fn find(code: u16) -> Option<&'static Listed> {
    let index = ENTRIES
        .binary_search_by_key(&code, |entry| entry.code)
        .ok()?;
    Some(&ENTRIES[index])
}

/// The projected systems that stand on a geographic one.
pub fn projections_on(base: u16) -> impl Iterator<Item = &'static Listed> {
    let entries = ENTRIES.iter();
    entries.filter(move |entry| entry.base == base && entry.code != base)
}

/// The geographic system that has this name, or whose datum has, in EPSG's spelling or in Esri's.
pub fn geographic_named(name: &str) -> Option<u16> {
    let wanted = plain_name(name);
    let mut geographic = ENTRIES.iter().filter(|entry| !entry.datum.is_empty());
    let has_name = |entry: &&Listed| [entry.name, entry.datum].map(plain_name).contains(&wanted);
    geographic.find(has_name).map(|entry| entry.code)
}

/// Leaves out what spellings differ in, so that `GCS_ETRS_1989` and `ETRS89` are both `etrs89`.
fn plain_name(name: &str) -> String {
    let lower = name.to_lowercase();
    let mut plain = lower
        .trim_start_matches("gcs_")
        .trim_start_matches("d_")
        .to_owned();
    for filler in ["datum", "ensemble", "19"] {
        plain = plain.replace(filler, "");
    }
    plain.retain(|letter| letter.is_alphanumeric() || letter == '+');
    plain
}
