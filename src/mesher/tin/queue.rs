//! The order in which samples are inserted: roughly worst first, and one region at a time.
//!
//! Errors that agree in their exponent and the first bits of their mantissa share a bucket, which
//! gives out its newest entry first. Unlike a heap, that needs no sifting.
//!
//! Insertions far apart do not affect each other. So the grid can be cut into square regions, and
//! an octave of error finished in one region before the next, which keeps the work in the cache.

use glam::UVec2;

/// The bits of an `f32`'s mantissa, and how many of them tell buckets apart.
const MANTISSA_BITS: u32 = 23;
const BUCKET_BITS: u32 = 5;

/// An error's bucket is its bits as an `f32`, shifted right by this much.
const BUCKET_SHIFT: u32 = MANTISSA_BITS - BUCKET_BITS;

/// The buckets from any error up to twice that error.
pub const BUCKETS_PER_OCTAVE: usize = 1 << BUCKET_BITS;

/// The samples along the side of a region.
const REGION_SIDE: u32 = 128;

/// The bucket for an error in metres. Larger errors have larger buckets.
#[inline]
pub fn bucket_of(error: f64) -> usize {
    ((error as f32).to_bits() >> BUCKET_SHIFT) as usize
}

/// The error in metres at which the next bucket starts, and so a bound on all those in this one.
pub fn bucket_ceiling(bucket: usize) -> f64 {
    f32::from_bits((bucket as u32 + 1) << BUCKET_SHIFT).into()
}

/// A triangle's furthest sample, which is waiting to be inserted.
#[derive(Clone, Copy)]
pub struct Insertion {
    pub sample: UVec2,
    pub triangle: u32,
    /// The triangle's version when it was scanned. Once that changes, this entry is stale.
    pub version: u32,
    /// The bucket of the sample's error.
    pub bucket: usize,
}

pub struct InsertionQueue {
    /// The active region's insertions, from `lowest_bucket` up.
    buckets: Vec<Vec<Insertion>>,
    /// No bucket above this one holds anything.
    highest_bucket: usize,
    /// Insertions with a smaller error than this bucket's wait for a later pass.
    lowest_bucket: usize,
    active_region: usize,
    /// For each region, row by row, the insertions that wait for their turn, in no order.
    waiting: Vec<Vec<Insertion>>,
    /// The samples along the side of a region.
    region_side: u32,
    regions_per_row: u32,
}

impl InsertionQueue {
    /// An empty queue for the samples from the origin to `last`. If it `needs_one_order`, the whole
    /// grid is a single region.
    pub fn new(last: UVec2, needs_one_order: bool) -> Self {
        let region_side = if needs_one_order {
            u32::MAX
        } else {
            REGION_SIDE
        };
        let regions = last / region_side + 1;
        Self {
            buckets: vec![Vec::new(); bucket_of(f64::INFINITY) + 1],
            highest_bucket: 0,
            // Everything waits until a region is activated.
            lowest_bucket: usize::MAX,
            active_region: 0,
            waiting: vec![Vec::new(); regions.element_product() as usize],
            region_side,
            regions_per_row: regions.x,
        }
    }

    pub fn region_count(&self) -> usize {
        self.waiting.len()
    }

    #[inline]
    pub fn push(&mut self, insertion: Insertion) {
        let place = insertion.sample / self.region_side;
        let region = (place.y * self.regions_per_row + place.x) as usize;
        if region == self.active_region && insertion.bucket >= self.lowest_bucket {
            self.buckets[insertion.bucket].push(insertion);
            self.highest_bucket = self.highest_bucket.max(insertion.bucket);
        } else {
            self.waiting[region].push(insertion);
        }
    }

    /// Turns to a region's errors from `lowest_bucket` up. Returns all that was waiting there, for
    /// the caller to push again unless it is stale.
    pub fn activate(&mut self, region: usize, lowest_bucket: usize) -> Vec<Insertion> {
        self.active_region = region;
        self.lowest_bucket = lowest_bucket;
        std::mem::take(&mut self.waiting[region])
    }

    /// The active region's worst insertion, or `None` when its turn is over.
    #[inline]
    pub fn pop(&mut self) -> Option<Insertion> {
        loop {
            if let Some(insertion) = self.buckets[self.highest_bucket].pop() {
                return Some(insertion);
            }
            if self.highest_bucket <= self.lowest_bucket {
                return None;
            }
            self.highest_bucket -= 1;
        }
    }

    /// The highest bucket of any insertion that waits for its turn, stale or not.
    pub fn highest_waiting_bucket(&self) -> Option<usize> {
        let waiting = self.waiting.iter().flatten();
        waiting.map(|insertion| insertion.bucket).max()
    }

    /// Everything in the queue, stale or not.
    pub fn iter(&self) -> impl Iterator<Item = &Insertion> {
        self.buckets.iter().chain(&self.waiting).flatten()
    }
}
