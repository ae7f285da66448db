//! The flags of `pack` and `serve` that say how a terrain is shown.

use super::arguments;
use crate::terrain::{Appearance, MAX_HEIGHT, Sea, SeaKind};

// A doc comment here would go into the help of both commands.
#[derive(clap::Args, Clone, Default, PartialEq)]
pub struct AppearanceFlags {
    /// What the page calls the terrain [default: the input's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The height of the water, or none [default: 0 if there is surely a sea, else none]
    #[arg(long, value_name = "M|none", value_parser = sea_level, allow_hyphen_values = true)]
    sea_level: Option<SeaChoice>,
}

#[derive(Clone, Copy, PartialEq)]
struct SeaChoice(Option<Sea>);

fn sea_level(text: &str) -> Result<SeaChoice, String> {
    if text == "none" {
        return Ok(SeaChoice(None));
    }
    match arguments::finite(text) {
        Ok(level) if level.abs() <= f64::from(MAX_HEIGHT) => Ok(SeaChoice(Some(Sea::given(level)))),
        _ => Err("write it as a height in metres, or as none".into()),
    }
}

impl AppearanceFlags {
    /// Changes what the flags name, and leaves the rest.
    pub fn apply(&self, mut appearance: Appearance) -> Appearance {
        if self.title.is_some() {
            appearance.title.clone_from(&self.title);
        }
        if let Some(SeaChoice(sea)) = self.sea_level {
            appearance.sea = sea;
        }
        appearance
    }

    /// Changes what has been `found` of a terrain. If the input was packed, what was chosen for it
    /// then still holds where no flag says otherwise.
    pub fn choose(&self, found: Appearance, packed: Option<Appearance>) -> Appearance {
        let packed = packed.unwrap_or_default();
        let given_sea = packed.sea.filter(|sea| sea.kind == SeaKind::Given);
        self.apply(Appearance {
            title: packed.title,
            sea: given_sea.or(found.sea),
            ..found
        })
    }
}
