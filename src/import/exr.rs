//! OpenEXR, as terrain generators and game engines exchange heights: a picture of floats, with its
//! top row north. It has no spacing and no unit.

use std::io::Cursor;

use exr::meta::MetaData;
use exr::prelude::{FlatSamples, ReadChannels, ReadLayers};

use super::layers::Standing;
use super::raster::hide;
use super::{Content, Format, ImportError, Input, Raster, refuse};
use crate::terrain::checked_size;

pub const FORMAT: Format = Format {
    name: "EXR",
    standing: Standing::Preferred,
    recognises: |input| input.file.bytes.starts_with(b"\x76\x2f\x31\x01"),
    read,
};

/// The channels that may hold the heights, from the likeliest. Failing these, the first does.
const HEIGHT_CHANNELS: [&str; 4] = ["height", "y", "z", "r"];
/// Even a flat picture compresses no further than this.
const MAX_SAMPLES_PER_BYTE: u64 = 2000;

fn read(Input { file, options, .. }: Input) -> Result<Content, ImportError> {
    check_size(file.bytes)?;
    let layers = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .all_channels();
    let image = layers.first_valid_layer().all_attributes().non_parallel();
    let image = image.from_buffered(Cursor::new(file.bytes));
    let layer = image.map_err(ImportError::damaged("EXR"))?.layer_data;
    let size = checked_size(layer.size.width() as u64, layer.size.height() as u64)?;

    let channels = &layer.channel_data.list;
    let named = |name: &str| {
        let mut all = channels.iter();
        all.find(|channel| channel.name.eq_case_insensitive(name))
    };
    let Some(chosen) = HEIGHT_CHANNELS
        .into_iter()
        .find_map(named)
        .or(channels.first())
    else {
        refuse!("this EXR has no channels");
    };
    let mut values: Vec<f32> = chosen.sample_data.values_as_f32().collect();
    if values.len() != size.element_product() as usize {
        refuse!(
            "this EXR's channel {} is not of the picture's size",
            chosen.name
        );
    }
    if let Some(alpha) = named("a").filter(|alpha| alpha.name != chosen.name) {
        hide(&mut values, alpha.sample_data.values_as_f32());
    }

    let is_whole = matches!(chosen.sample_data, FlatSamples::U32(_));
    let mut raster = Raster::new(size, values, is_whole);
    if channels.len() > 1 {
        let note = format!(
            "of the picture's channels, {} is taken as the heights",
            chosen.name
        );
        raster.notes.push(note);
    }
    if options.z_scale.is_none() {
        let note = "the picture gives no unit, so its values are taken as metres; \
                    set it with --z-scale";
        raster.notes.push(note.into());
    }
    Ok(Content::Grid(raster))
}

/// The library allocates whatever the header asks for.
fn check_size(bytes: &[u8]) -> Result<(), ImportError> {
    let meta = MetaData::read_from_buffered(bytes, false).map_err(ImportError::damaged("EXR"))?;
    for header in &meta.headers {
        let sides = header.layer_size;
        let size = checked_size(sides.width() as u64, sides.height() as u64)?;
        let samples = u64::from(size.element_product()) * header.channels.list.len() as u64;
        if samples > bytes.len() as u64 * MAX_SAMPLES_PER_BYTE {
            refuse!("this EXR is too short for {} by {} pixels", size.x, size.y);
        }
    }
    Ok(())
}
