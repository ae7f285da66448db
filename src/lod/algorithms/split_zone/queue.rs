//! A queue of valid lives (sections 5 and 6): a ring of lists, one for each frame to come at top
//! speed.
//!
//! The ring turns by how far the camera has really gone. So a slow camera stays on one list for
//! several frames, a flick empties many lists, and a jump all of them: no speed can outrun it.
//!
//! ```text
//!            now       now + frames
//!             v             v
//!  ... |   | a b | c |  | d e |   | f | ...     `advance` takes out a to e
//! ```

const LISTS: usize = 4096;

/// Longer lives are cut to this many frames, so that none wraps round the ring to the current list.
/// Waking early does no harm.
const MAX_LIFE: f64 = (LISTS - 2) as f64;

pub struct LifeQueue<T> {
    lists: Vec<Vec<T>>,
    /// How far round the ring has turned, in frames at top speed. Its whole part is the current
    /// list.
    now: f64,
    /// The entries in all the lists.
    length: usize,
}

impl<T> Default for LifeQueue<T> {
    fn default() -> Self {
        Self {
            lists: (0..LISTS).map(|_| Vec::new()).collect(),
            now: 0.0,
            length: 0,
        }
    }
}

impl<T> LifeQueue<T> {
    pub fn len(&self) -> usize {
        self.length
    }

    /// Queues an entry that nothing can happen to for `life` frames at top speed.
    pub fn push(&mut self, entry: T, life: f64) {
        let end_of_life = self.now + life.clamp(0.0, MAX_LIFE);
        self.lists[end_of_life as usize % LISTS].push(entry);
        self.length += 1;
    }

    /// Lets `frames` at top speed pass, and takes out the entries whose lives may have ended.
    pub fn advance(&mut self, frames: f64) -> Vec<T> {
        let mut due = Vec::new();
        if frames > 0.0 {
            let later = self.now + frames.min(LISTS as f64);
            for list in self.now as usize..=later as usize {
                due.append(&mut self.lists[list % LISTS]);
            }
            self.now = later % LISTS as f64;
            self.length -= due.len();
        }
        due
    }
}
