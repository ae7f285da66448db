//! The page as it is served, in `OUT_DIR/site`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;

use crate::{bundles, files};

/// If set, bundles are never built here: the command gets those that the checkout has, if any.
const AS_IS: &str = "TERRABIT_BUNDLES_AS_IS";

pub fn assemble() -> Result<()> {
    println!("cargo::rerun-if-env-changed={AS_IS}");
    for path in bundles::SOURCES.into_iter().chain(["www", "samples"]) {
        println!("cargo::rerun-if-changed={path}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let site = out.join("site");
    let _ = fs::remove_dir_all(&site);
    let is_served = |path: &&PathBuf| {
        !path.starts_with(bundles::FOLDER) && path.extension() != Some("ts".as_ref())
    };
    for path in files::under(Path::new("www"))?.iter().filter(is_served) {
        copy(path, &site.join(path.strip_prefix("www")?))?;
    }
    // A debug build, or a crate that only wants the library, should not wait minutes for the viewer.
    let may_build = env::var("PROFILE")? == "release"
        && option_env!("CARGO_PRIMARY_PACKAGE").is_some()
        && env::var_os(AS_IS).is_none();
    for name in bundles::OF_PAGE {
        let mut folder = PathBuf::from(bundles::FOLDER);
        if may_build && !bundles::is_fresh(name, &folder) {
            folder = out.join("pkg");
            bundles::build(name, &folder, &out.join("wasm"))?;
        }
        for file in [format!("{name}.js"), format!("{name}_bg.wasm")] {
            if folder.join(&file).exists() {
                copy(&folder.join(&file), &site.join("pkg").join(file))?;
            }
        }
    }
    Ok(())
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    let content = files::read(from)?;
    if from
        .extension()
        .is_some_and(|extension| extension == "js" || extension == "css")
    {
        files::write(to, without_comments(str::from_utf8(&content)?))
    } else {
        files::write(to, content)
    }
}

/// Empties the lines that are all comment, and drops indentation: a third of the page's download. Lines keep
/// their numbers, so a stack trace still leads to the source.
fn without_comments(source: &str) -> String {
    let (mut kept, mut rest) = (String::new(), source.trim_start_matches(' '));
    while !rest.is_empty() {
        let comment = rest
            .starts_with("/*")
            .then(|| rest.split_once("*/"))
            .flatten();
        let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
        if let Some((comment, after)) = comment {
            kept.extend(comment.matches('\n'));
            rest = after;
        } else {
            kept.extend([if line.starts_with("//") { "" } else { line }, "\n"]);
            rest = after;
        }
        rest = rest.trim_start_matches(' ');
    }
    kept
}
