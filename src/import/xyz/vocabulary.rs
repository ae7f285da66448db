//! What the headings of tables call their columns, in the common European languages. All words are
//! in lower case and without accents, as `fields::words` gives them.

/// Names for x, y and z, each from the most telling to the least.
#[rustfmt::skip]
pub const AXIS_NAMES: [&[&str]; 3] = [
    &["x", "easting", "eastings", "east", "e", "rechtswert", "rechts", "ostwert", "ost", "est",
      "este", "leste", "oost", "oest", "ita", "wschod", "vychod", "kelet", "abscisse", "utmx",
      "utme", "xcoord", "coordx", "восток"],
    &["y", "northing", "northings", "north", "n", "hochwert", "hoch", "nordwert", "nord", "norte",
      "noord", "norr", "pohjoinen", "polnoc", "sever", "eszak", "ordonnee", "utmy", "utmn",
      "ycoord", "coordy", "север"],
    &["z", "elevation", "elev", "height", "hohe", "hoehe", "gelandehohe", "altitude", "altitud",
      "altitudine", "cota", "cote", "quota", "kota", "kote", "elevacion", "elevacao", "elevazione",
      "hoogte", "hojd", "hojde", "hoyde", "korkeus", "wysokosc", "rzedna", "vyska", "visina",
      "magassag", "высота", "отметка", "висота", "υψομετρο", "υψος", "hauteur", "altura", "altezza",
      "level", "rl", "alt", "ele", "el", "ht", "hgt", "zcoord", "coordz", "h"],
];

/// These name x and y too, and say that they are angles.
#[rustfmt::skip]
pub const ANGLE_NAMES: [&[&str]; 2] = [
    &["longitude", "lon", "long", "lng", "longitud", "longitudine", "lange", "laenge", "langengrad",
      "lengte", "lengtegraad", "dlugosc", "долгота"],
    &["latitude", "lat", "latitud", "latitudine", "breite", "breitengrad", "breedte",
      "breedtegraad", "szerokosc", "широта"],
];

/// These name z, and say that it counts downwards.
#[rustfmt::skip]
pub const DEPTH_NAMES: &[&str] = &[
    "depth", "sounding", "tiefe", "wassertiefe", "profondeur", "profundidad", "profundidade",
    "profondita", "diepte", "djup", "dybde", "syvyys", "glebokosc", "hloubka", "глубина",
];

/// A title with one of these is about a measurement, or about the instrument, and is no coordinate.
#[rustfmt::skip]
pub const QUALIFIERS: &[&str] = &[
    "precision", "prec", "accuracy", "acc", "rms", "sigma", "sd", "std", "stdev", "stddev", "dev",
    "error", "err", "residual", "uncertainty", "quality", "variance", "delta", "diff", "offset",
    "antenna", "ant", "rod", "pole", "target", "instrument", "reflector", "prism", "normal", "base",
    "geoid", "separation", "genauigkeit", "qualitat", "fehler", "antenne", "antena", "precisione",
    "precisao", "erreur", "errore", "ecart", "nauwkeurigheid",
];

/// A height with one of these is taken only if there is no other.
pub const SECOND_CHOICES: &[&str] = &["ellipsoid", "ellipsoidal", "ellipsoidisch", "ellip", "ell"];

/// A column with one of these only tells the points apart.
#[rustfmt::skip]
pub const LABELS: &[&str] = &[
    "id", "fid", "gid", "oid", "objectid", "pid", "point", "pt", "pnt", "p", "no", "nr", "num",
    "number", "numero", "nummer", "name", "index", "code", "punkt", "punktnummer", "punto", "ponto",
    "punt", "station", "time", "date", "zone", "class", "classification", "intensity",
];
