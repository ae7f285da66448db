//! Triangle strips: joining a sequence of triangles into one, and taking one apart again.
//!
//! A GPU draws a triangle for every three consecutive indices of a strip. A *line triangle* repeats
//! an index, so it has no area and draws nothing; a strip uses those to turn and to jump.

/// Builds a single strip from triangles in any order. It is short if each touches the one before.
#[derive(Clone, Debug, Default)]
pub struct StripBuilder {
    indices: Vec<u32>,
}

impl StripBuilder {
    /// Appends an anticlockwise triangle. What that costs depends on the edge that it shares with
    /// the last one, `p q r`:
    ///
    /// ```text
    ///     Edge q r: one index       Edge p r: two, to turn      Otherwise: five or six, to jump
    ///
    ///        p-----r                       new
    ///         \   / \                     /   \
    ///          \ /   \                   p-----r
    ///           q----new                  \   /
    ///                                       q
    ///        p q r new                 p q p r new                 p q r r a (a) a b c
    /// ```
    pub fn push(&mut self, triangle: [u32; 3]) {
        let [.., p, q, r] = self.indices[..] else {
            self.indices.extend(triangle);
            return;
        };
        let has = |index| triangle.contains(&index);
        // Exclusive or cancels the two known corners, and leaves the third.
        let corner_besides = |a, b| triangle[0] ^ triangle[1] ^ triangle[2] ^ a ^ b;

        if has(q) && has(r) {
            self.indices.push(corner_besides(q, r));
        } else if has(p) && has(r) {
            self.indices.pop();
            self.indices.extend([p, r, corner_besides(p, r)]);
        } else {
            self.indices.extend([r, triangle[0]]);
            // A GPU reverses a strip's odd triangles, so this one must start at an even place.
            if self.indices.len() % 2 == 1 {
                self.indices.push(triangle[0]);
            }
            self.indices.extend(triangle);
        }
    }

    pub fn finish(self) -> Vec<u32> {
        self.indices
    }
}

/// The triangles that a GPU draws for `strip`, in order and with their winding, less the line
/// triangles.
pub fn triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> + '_ {
    strip
        .array_windows()
        .enumerate()
        .map(|(place, &[a, b, c])| if place % 2 == 0 { [a, b, c] } else { [b, a, c] })
        .filter(|&[a, b, c]| a != b && b != c && a != c)
}
