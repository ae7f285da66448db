//! Converts between a system's coordinates and longitude and latitude, with `proj4rs`.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use glam::{DVec2, DVec3};
use proj4rs::Proj;
use proj4rs::transform::transform;

use super::parameters::Parameters;

static WGS84: LazyLock<Proj> = LazyLock::new(|| {
    Proj::from_proj_string("+proj=longlat +datum=WGS84").expect("proj4rs knows WGS 84")
});

/// Two systems that put a point this many degrees apart, about a centimetre, agree on it.
const SAME_PLACE_DEGREES: f64 = 1e-7;

pub struct Projection {
    proj: Proj,
    /// What a coordinate is multiplied by for `proj`, which takes radians or metres.
    unit: f64,
    /// Whether its angles are brought onto WGS 84. If not, they stay on its own ellipsoid.
    pub is_shifted: bool,
}

impl Projection {
    /// `unit` is the radians or metres in one of the system's, whatever the parameters say. It is
    /// `None` if `proj4rs` lacks the method, or the numbers make no sense.
    pub fn new(parameters: &Parameters, unit: f64) -> Option<Self> {
        let mut parameters = parameters.clone();
        parameters.remove("units");
        parameters.remove("to_meter");
        let proj = Proj::from_proj_string(&parameters.to_string()).ok()?;
        let is_usable = proj.has_forward() && proj.has_inverse() && !proj.is_geocent();
        is_usable.then(|| Self {
            proj,
            unit,
            is_shifted: parameters.has("towgs84") || parameters.has("datum"),
        })
    }

    /// The result is in degrees. It is `None` off the map.
    pub fn to_lon_lat(&self, point: DVec2) -> Option<DVec2> {
        let radians = convert(&self.proj, &WGS84, point * self.unit)?;
        let is_on_globe = radians.y.abs() <= FRAC_PI_2 + 1e-9;
        is_on_globe.then(|| radians.map(f64::to_degrees))
    }

    pub fn project(&self, lon_lat: DVec2) -> Option<DVec2> {
        Some(convert(&WGS84, &self.proj, lon_lat.map(f64::to_radians))? / self.unit)
    }

    /// Where a point lies on the ellipsoid, in metres from its centre.
    pub fn in_space(&self, point: DVec2) -> Option<DVec3> {
        let radians = self.to_lon_lat(point)?.map(f64::to_radians);
        let ellipsoid = if self.is_shifted { &WGS84 } else { &self.proj };
        let (major, minor) = ellipsoid.ellipse_parameters();
        let (sin, cos) = radians.y.sin_cos();
        let outward = DVec2::from_angle(radians.x) * major * major * cos;
        Some(outward.extend(minor * minor * sin) / (major * cos).hypot(minor * sin))
    }

    /// The equatorial and the polar radius of its own ellipsoid, in metres.
    pub fn radii(&self) -> [f64; 2] {
        self.proj.ellipse_parameters().into()
    }

    /// Degrees from Greenwich to the meridian that its longitudes count from.
    pub fn prime_meridian(&self) -> f64 {
        self.proj.from_greenwich().to_degrees()
    }

    /// Whether two projections put this point in the same place.
    pub fn agrees_at(&self, other: &Self, point: DVec2) -> bool {
        match (self.to_lon_lat(point), other.to_lon_lat(point)) {
            (Some(ours), Some(theirs)) => ours.abs_diff_eq(theirs, SAME_PLACE_DEGREES),
            _ => false,
        }
    }

    /// Whether they agree some way from the origin, where every parameter counts.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let probe = if self.proj.is_latlong() {
            DVec2::new(0.3, 0.7)
        } else {
            let origin = DVec2::new(self.proj.false_easting(), self.proj.false_northing());
            origin + DVec2::new(70e3, 90e3)
        };
        self.agrees_at(other, probe / self.unit)
    }
}

fn convert(from: &Proj, to: &Proj, point: DVec2) -> Option<DVec2> {
    // Some of the library's loops would not end for absurd numbers.
    if !point.abs().cmplt(DVec2::splat(1e10)).all() {
        return None;
    }
    let mut coordinates = (point.x, point.y, 0.0);
    transform(from, to, &mut coordinates).ok()?;
    let result = DVec2::new(coordinates.0, coordinates.1);
    result.is_finite().then_some(result)
}
