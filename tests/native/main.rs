//! The native tests, as one program so that they link once.

mod command;
mod corpus;
mod import;
mod meshes;
mod motion;
mod oracle;
mod ordering;
mod shaders;
mod stream;
mod support;
mod views;
