//! A NetCDF variable's attributes. One of the wrong type counts as missing.

use netcdf_reader::NcVariable;

/// It is empty if there is no such attribute.
pub fn string(variable: &NcVariable, name: &str) -> String {
    let text = variable
        .attribute(name)
        .and_then(|attribute| attribute.value.as_string());
    text.unwrap_or_default().trim_matches(['\0', ' ']).into()
}

pub fn numbers(variable: &NcVariable, name: &str) -> Vec<f64> {
    let numbers = variable
        .attribute(name)
        .and_then(|attribute| attribute.value.as_f64_vec());
    numbers.unwrap_or_default()
}

pub fn number(variable: &NcVariable, name: &str) -> Option<f64> {
    numbers(variable, name).first().copied()
}

/// Its name and the two attributes that describe it, in lower case.
pub fn description(variable: &NcVariable) -> String {
    let parts = [
        variable.name.clone(),
        string(variable, "standard_name"),
        string(variable, "long_name"),
    ];
    parts.join(" ").to_lowercase()
}
