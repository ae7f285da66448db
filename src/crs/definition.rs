//! A horizontal system as far as a file tells it, and the search for its code when none is given.

use super::parameters::Parameters;
use super::projection::Projection;
use super::{epsg, unit};

/// What a system's coordinates are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// The file does not say.
    #[default]
    Unknown,
    /// Lengths in a known unit, in no particular place.
    Local,
    /// Longitude and latitude.
    Geographic,
    /// Lengths on a map of the globe.
    Projected,
}

#[derive(Clone, Default)]
pub struct Definition {
    pub kind: Kind,
    /// It may be empty.
    pub name: String,
    /// Its EPSG code, and that of the geographic system that it stands on.
    pub code: Option<u16>,
    pub base: Option<u16>,
    /// The metres or radians in one unit of its coordinates, if that is known.
    pub unit: Option<f64>,
    /// Its projection and datum, if they are known.
    pub parameters: Option<Parameters>,
}

impl Definition {
    pub fn listed(code: u16) -> Option<Self> {
        let entry = epsg::find(code)?;
        Some(Self {
            name: entry.name.into(),
            code: Some(code),
            base: Some(entry.base),
            ..Self::from_parameters(entry.parameters())
        })
    }

    pub fn from_parameters(parameters: Parameters) -> Self {
        let (kind, unit) = if parameters.is_geographic() {
            (Kind::Geographic, Some(unit::DEGREE))
        } else if let Some(name) = parameters.text("units") {
            let listed = proj4rs::units::find_units(name).map(|unit| unit.to_meter);
            (Kind::Projected, unit::length_named(name).or(listed))
        } else {
            (Kind::Projected, parameters.number("to_meter").or(Some(1.0)))
        };
        Self {
            kind,
            unit,
            parameters: Some(parameters),
            ..Self::default()
        }
    }

    pub fn local(unit: f64) -> Self {
        Self {
            kind: Kind::Local,
            unit: Some(unit),
            ..Self::default()
        }
    }

    /// The same system in the unit that a file states. If that is another, its code no longer fits.
    pub fn in_unit(mut self, stated: Option<f64>) -> Self {
        if let Some(stated) = stated
            && !self.unit.is_some_and(|own| unit::is_same(own, stated))
        {
            self.code = self.code.filter(|_| self.kind == Kind::Geographic);
            self.unit = Some(stated);
        }
        self
    }

    /// Puts it on the datum of a geographic system in EPSG's table.
    pub fn on_base(mut self, base: Option<u16>) -> Self {
        if let Some(entry) = base.and_then(epsg::find)
            && let Some(parameters) = &mut self.parameters
        {
            parameters.take_datum(&entry.parameters());
            self.base = base;
        }
        self
    }

    /// The size of its unit: the degree or the metre, unless another is known.
    pub fn unit_or_usual(&self) -> f64 {
        match self.kind {
            Kind::Geographic => self.unit.unwrap_or(unit::DEGREE),
            _ => self.unit.unwrap_or(1.0),
        }
    }

    pub fn projection(&self) -> Option<Projection> {
        Projection::new(self.parameters.as_ref()?, self.unit_or_usual())
    }

    /// The system of EPSG's that this is, or else itself. Esri's texts have no codes, and other
    /// programs make far more of a code than of parameters.
    pub fn identified(self) -> Self {
        let (None, Some(base), Some(projection)) = (self.code, self.base, self.projection()) else {
            return self;
        };
        let codes: Vec<u16> = match self.kind {
            Kind::Geographic => vec![base],
            _ => epsg::projections_on(base).map(|entry| entry.code).collect(),
        };
        let is_same = |listed: &Self| {
            let other = listed.clone().on_base(Some(base)).projection();
            other.is_some_and(|other| projection.agrees_with(&other))
        };
        // A variant, as with its axes swapped, has the name of the usual one and more.
        let matches = codes.into_iter().filter_map(Self::listed).filter(is_same);
        matches
            .min_by_key(|listed| listed.name.len())
            .unwrap_or(self)
    }
}
