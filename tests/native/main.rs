//! The native tests, as one program so that they link once.

mod adaptive;
mod addressing;
mod api;
mod command;
mod corpus;
mod eviction;
mod fixtures;
mod formats;
mod import;
mod layering;
mod light;
mod meshes;
mod motion;
mod networks;
mod oracle;
mod ordering;
mod points;
mod reading;
mod scenery;
mod shaders;
mod stream;
mod support;
mod tables;
mod thrift;
mod views;
mod voids;
