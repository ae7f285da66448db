//! A PROJ string, such as `+proj=utm +zone=32 +ellps=GRS80`, taken apart.

use std::collections::BTreeMap;
use std::fmt;

/// These say which ellipsoid a system is on, and how its datum lies.
const DATUM_NAMES: [&str; 9] = ["datum", "ellps", "a", "b", "rf", "f", "R", "pm", "towgs84"];

/// Each parameter's value by its name. A flag has an empty one.
#[derive(Clone, Debug, Default)]
pub struct Parameters(BTreeMap<String, String>);

impl Parameters {
    pub fn parse(text: &str) -> Self {
        let mut parameters = Self::default();
        for word in text.split_whitespace() {
            let word = word.trim_start_matches('+');
            let (name, value) = word.split_once('=').unwrap_or((word, ""));
            parameters.set(name, value);
        }
        parameters.avoid_grids();
        parameters
    }

    /// There are no grids of shifts here, so this puts what does without them in their place.
    fn avoid_grids(&mut self) {
        // This is the old way to write Web Mercator: a sphere whose angles are WGS 84's.
        if self.text("proj") == Some("merc") && self.text("nadgrids") == Some("@null") {
            self.set("proj", "webmerc");
            self.take_datum(&Self::parse("+datum=WGS84"));
        }
        // The mean shift for the contiguous United States, EPSG's transformation 1173.
        if self.text("datum") == Some("NAD27") {
            self.take_datum(&Self::parse("+ellps=clrk66 +towgs84=-8,160,176"));
        }
        self.remove("nadgrids");
        self.remove("geoidgrids");
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name)?.parse().ok()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn set(&mut self, name: &str, value: impl ToString) {
        self.0.insert(name.into(), value.to_string());
    }

    pub fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// Puts the system on the datum of another.
    pub fn take_datum(&mut self, other: &Self) {
        for name in DATUM_NAMES {
            match other.text(name) {
                Some(value) => self.set(name, value),
                None => self.remove(name),
            }
        }
    }

    /// The numbers of the Helmert transformation to WGS 84. It is empty if none is given.
    pub fn shift(&self) -> Vec<f64> {
        let numbers = self.text("towgs84").unwrap_or_default().split(',');
        numbers.filter_map(|number| number.parse().ok()).collect()
    }

    /// Whether x and y are longitude and latitude.
    pub fn is_geographic(&self) -> bool {
        matches!(self.text("proj"), Some("longlat" | "latlong"))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (name, value) in &self.0 {
            let equals = if value.is_empty() { "" } else { "=" };
            write!(formatter, "+{name}{equals}{value} ")?;
        }
        Ok(())
    }
}
