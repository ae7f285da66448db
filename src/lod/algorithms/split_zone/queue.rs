//! A queue of valid lives (sections 5 and 6): a ring of lists, one for each frame to come at top speed.
//!
//! The ring turns by how far the camera has really gone. So a slow camera looks at fewer nodes than one list a
//! frame, a flick looks at many lists, and a jump at all of them: no speed can outrun it.

const LISTS: usize = 4096;

pub struct LifeQueue<T> {
    lists: Vec<Vec<T>>,
    /// In frames at top speed.
    now: f64,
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

    /// Queues a node that nothing can happen to for `life` frames.
    pub fn push(&mut self, node: T, life: f64) {
        self.lists[(self.now + life.clamp(0.0, (LISTS - 2) as f64)) as usize % LISTS].push(node);
        self.length += 1;
    }

    /// Lets `frames` pass, and takes out the nodes whose lives may have ended.
    pub fn advance(&mut self, frames: f64) -> Vec<T> {
        let mut due = Vec::new();
        if frames > 0.0 {
            let (first, later) = (self.now as usize, self.now + frames.min(LISTS as f64));
            (first..=later as usize).for_each(|list| due.append(&mut self.lists[list % LISTS]));
            (self.now, self.length) = (later % LISTS as f64, self.length - due.len());
        }
        due
    }
}
