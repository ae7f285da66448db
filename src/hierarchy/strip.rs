//! Triangle strips: joining a sequence of triangles into one, and taking one apart again.

/// Builds a single strip. Turns and jumps are made with line triangles, which repeat a vertex and draw nothing.
#[derive(Clone, Debug, Default)]
pub struct StripBuilder {
    indices: Vec<u32>,
}

impl StripBuilder {
    /// Appends an anticlockwise triangle: one index if it continues the strip, two if the strip must turn.
    pub fn push(&mut self, triangle: [u32; 3]) {
        if let [.., p, q, r] = self.indices[..] {
            let has = |index| triangle.contains(&index);
            let other = |a, b| triangle[0] ^ triangle[1] ^ triangle[2] ^ a ^ b;
            if has(q) && has(r) {
                return self.indices.push(other(q, r));
            }
            if has(p) && has(r) {
                self.indices.pop();
                return self.indices.extend([p, r, other(p, r)]);
            }
            self.indices.extend([r, triangle[0]]);
            // A strip's odd triangles are wound backwards.
            if self.indices.len() % 2 == 1 {
                self.indices.push(triangle[0]);
            }
        }
        self.indices.extend(triangle);
    }

    pub fn finish(self) -> Vec<u32> {
        self.indices
    }
}

/// The triangles that a GPU draws for `strip`, in order and with their winding, less the line triangles.
pub fn triangles(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> + '_ {
    let wound = |(index, w): (usize, &[u32])| {
        if index % 2 == 0 {
            [w[0], w[1], w[2]]
        } else {
            [w[1], w[0], w[2]]
        }
    };
    strip
        .windows(3)
        .enumerate()
        .map(wound)
        .filter(|&[a, b, c]| a != b && b != c && a != c)
}
