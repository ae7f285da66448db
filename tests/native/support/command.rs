//! Running the command, and reading what it wrote.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use terrabit::internals::import::Options;
use terrabit::internals::mesh::Mesh;
use terrabit::internals::terrain::Terrain;

use super::files::read_with;

/// Runs the command in `folder`.
pub fn run(folder: &Path, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Output {
    Command::new(env!("CARGO_BIN_EXE_terrabit"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap()
}

/// Runs a command line that has no quotes, expects success and returns what it printed.
pub fn succeed(folder: &Path, line: &str) -> String {
    let output = run(folder, line.split(' '));
    assert!(
        output.status.success(),
        "terrabit {line}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// [`succeed`], for a command line that prints JSON.
pub fn succeed_with_json(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&succeed(folder, line)).unwrap()
}

pub fn read_terrain(path: &Path, options: &Options) -> Terrain {
    let name = path.file_name().unwrap().to_str().unwrap();
    let bytes = fs::read(path).unwrap();
    read_with(name, &bytes, options).unwrap().terrain
}

/// Reads a Wavefront OBJ file, which may hold only vertices, triangles and comments.
pub fn read_obj(path: &Path) -> Mesh {
    let mut mesh = Mesh::default();
    for line in fs::read_to_string(path).unwrap().lines() {
        let words: Vec<_> = line.split(' ').collect();
        match words[..] {
            ["v", x, y, z] => {
                let position = [x, y, z].map(|text| text.parse::<f64>().unwrap());
                mesh.vertices.push(position.into());
            }
            ["f", a, b, c] => {
                // The format counts vertices from one.
                let triangle = [a, b, c].map(|text| text.parse::<u32>().unwrap() - 1);
                mesh.triangles.push(triangle);
            }
            _ => assert!(line.starts_with('#'), "{line}"),
        }
    }
    mesh
}
