//! Binary samples of any width, kind and byte order, read as `f32`.

use std::fmt;

/// How binary samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleType {
    pub kind: SampleKind,
    /// The width of one sample.
    pub bytes: usize,
    pub is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleKind {
    Unsigned,
    /// Two's complement.
    Signed,
    /// IEEE 754, in half, single or double precision.
    Float,
}

impl fmt::Display for SampleType {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let order = if self.is_big_endian { "big" } else { "little" };
        let kind = match self.kind {
            SampleKind::Unsigned => "unsigned",
            SampleKind::Signed => "signed",
            SampleKind::Float => "float",
        };
        write!(formatter, "{order}-endian {kind} {}-bit", 8 * self.bytes)
    }
}

impl SampleType {
    /// Each of the kinds in the first byte order, and then in any other. `true` is big-endian.
    pub fn all(kinds: &[SampleKind], bytes: usize, orders: &[bool]) -> Vec<Self> {
        let in_order = |&is_big_endian: &bool| {
            kinds.iter().map(move |&kind| Self {
                kind,
                bytes,
                is_big_endian,
            })
        };
        orders.iter().flat_map(in_order).collect()
    }

    /// Whether there is such a type. The other methods may be called only if there is.
    pub fn is_supported(&self) -> bool {
        match self.bytes {
            1 => self.kind != SampleKind::Float,
            2 | 4 | 8 => true,
            _ => false,
        }
    }

    /// The value of each whole sample in `bytes`.
    pub fn read<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = f32> + 'a {
        bytes
            .chunks_exact(self.bytes)
            .map(|sample| self.value(self.bits(sample)))
    }

    /// Joins one sample's bytes into a number, in the type's byte order.
    #[inline]
    pub fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| (bits << 8) | u64::from(*byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    /// The value that a sample's bits stand for. Bits above the sample's own width are ignored, so
    /// a TIFF predictor's sums may overflow into them.
    #[inline]
    pub fn value(&self, bits: u64) -> f32 {
        // Shifting up and down again clears the unused bits, or fills them with the sign.
        let unused = 64 - 8 * self.bytes as u32;
        match (self.kind, self.bytes) {
            (SampleKind::Unsigned, _) => ((bits << unused) >> unused) as f32,
            (SampleKind::Signed, _) => (((bits << unused) as i64) >> unused) as f32,
            (SampleKind::Float, 2) => half::f16::from_bits(bits as u16).into(),
            (SampleKind::Float, 4) => f32::from_bits(bits as u32),
            (SampleKind::Float, _) => f64::from_bits(bits) as f32,
        }
    }
}
