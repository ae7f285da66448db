//! A horizontal coordinate system, ready to convert.

use glam::{DVec2, DVec3};

use super::definition::{Definition, Kind};
use super::parameters::Parameters;
use super::projection::Projection;
use super::{epsg, from_keys, key, unit};
use crate::terrain::GeoKeys;

/// An ellipsoid whose radius is further than this from WGS 84's, in metres, belongs to an older
/// datum, whose longitudes and latitudes are not WGS 84's.
const MODERN_RADIUS_TOLERANCE: f64 = 5.0;
/// One that is further than this is a sphere, or belongs to another world.
const EARTH_RADIUS_TOLERANCE: f64 = 5000.0;
/// The spheres that stand for the Earth are within this, and Venus is not.
const OTHER_WORLD_DIFFERENCE: f64 = 50_000.0;
const WGS84_RADIUS: f64 = 6_378_137.0;

pub struct System {
    definition: Definition,
    projection: Option<Projection>,
    /// The EPSG code of the vertical system that goes with it.
    pub vertical_code: Option<u16>,
}

impl System {
    pub fn new(keys: &GeoKeys) -> Self {
        let definition = from_keys::read(keys);
        Self {
            projection: definition.projection(),
            definition,
            vertical_code: keys.code(key::VERTICAL_CRS).filter(key::is_epsg),
        }
    }

    pub fn kind(&self) -> Kind {
        self.definition.kind
    }

    /// The metres in one unit of its coordinates, or the radians if they are angles.
    pub fn unit(&self) -> f64 {
        self.definition.unit_or_usual()
    }

    /// Whether [`Self::unit`] is more than an assumption.
    pub fn has_unit(&self) -> bool {
        self.definition.unit.is_some() || self.kind() == Kind::Geographic
    }

    /// Whether its coordinates are lengths, and not in metres.
    pub fn has_other_length_unit(&self) -> bool {
        self.kind() != Kind::Geographic && (self.unit() - 1.0).abs() > 1e-3
    }

    /// For a geographic system, its units in a whole turn of longitude.
    pub fn full_turn(&self) -> Option<f64> {
        (self.kind() == Kind::Geographic).then(|| 360.0 * (unit::DEGREE / self.unit()))
    }

    /// Its name, with its code if it has one. Only a system of the globe has a name.
    pub fn name(&self) -> Option<String> {
        let name = match (self.kind(), self.definition.name.as_str()) {
            (Kind::Unknown | Kind::Local, _) => return None,
            (Kind::Geographic, "") => "unnamed longitude and latitude",
            (Kind::Projected, "") => "unnamed projection",
            (_, name) => name,
        };
        Some(match (self.definition.code, self.vertical_code) {
            (Some(code), Some(vertical)) => format!("{name} (EPSG:{code}+{vertical})"),
            (Some(code), None) => format!("{name} (EPSG:{code})"),
            (None, _) => name.into(),
        })
    }

    /// Whether it has longitudes and latitudes.
    pub fn can_convert(&self) -> bool {
        self.projection.is_some()
    }

    /// Whether it can be converted, and by more than an assumption about its ellipsoid.
    pub fn is_known(&self) -> bool {
        let has_unlisted_code = self
            .definition
            .code
            .is_some_and(|code| epsg::find(code).is_none());
        let has_ellipsoid =
            |parameters: &Parameters| parameters.has("a") || parameters.has("ellps");
        let is_spelled_out = self
            .definition
            .parameters
            .as_ref()
            .is_some_and(has_ellipsoid);
        self.can_convert()
            && (is_spelled_out || self.definition.base.is_some() || !has_unlisted_code)
    }

    /// Whether its longitudes and latitudes stay on an older datum, for want of a known shift. They
    /// may then be some hundreds of metres from WGS 84's.
    pub fn lacks_datum_shift(&self) -> bool {
        self.projection.as_ref().is_some_and(|projection| {
            let difference = (projection.radii()[0] - WGS84_RADIUS).abs();
            let is_older = (MODERN_RADIUS_TOLERANCE..EARTH_RADIUS_TOLERANCE).contains(&difference);
            is_older && !projection.is_shifted
        })
    }

    /// Whether it is on a body of another size than the Earth.
    pub fn is_other_world(&self) -> bool {
        self.projection.as_ref().is_some_and(|projection| {
            (projection.radii()[0] - WGS84_RADIUS).abs() > OTHER_WORLD_DIFFERENCE
        })
    }

    /// Degrees east, from -180 to 180, and degrees north. It is `None` off the map.
    pub fn to_lon_lat(&self, point: DVec2) -> Option<DVec2> {
        let mut lon_lat = self.projection.as_ref()?.to_lon_lat(point)?;
        if lon_lat.x.abs() > 180.0 + 1e-9 {
            lon_lat.x = (lon_lat.x + 180.0).rem_euclid(360.0) - 180.0;
        }
        Some(lon_lat)
    }

    /// The reverse of [`Self::to_lon_lat`]. In a geographic system, a place has an x for every
    /// turn round the globe, and this gives the one that is nearest to `near_x`.
    pub fn project(&self, lon_lat: DVec2, near_x: f64) -> Option<DVec2> {
        let mut point = self.projection.as_ref()?.project(lon_lat)?;
        if let Some(turn) = self.full_turn() {
            point.x += turn * ((near_x - point.x) / turn).round();
        }
        Some(point)
    }

    /// Where a point lies on the ellipsoid, in metres from its centre.
    pub(super) fn in_space(&self, point: DVec2) -> Option<DVec3> {
        self.projection.as_ref()?.in_space(point)
    }

    /// Whether coordinates around this point mean the same in both systems, as far as can be told.
    pub fn agrees_at(&self, other: &Self, point: DVec2) -> bool {
        let are_alike = (self.kind() == Kind::Geographic) == (other.kind() == Kind::Geographic)
            && unit::is_same(self.unit(), other.unit());
        if let (Some(ours), Some(theirs)) = (&self.projection, &other.projection) {
            return are_alike && (ours.agrees_with(theirs) || ours.agrees_at(theirs, point));
        }
        match (self.name(), other.name()) {
            (Some(ours), Some(theirs)) => are_alike && ours == theirs,
            _ => are_alike,
        }
    }
}
