//! Cast shadows over a whole map, in one pass away from the sun.
//!
//! ```text
//!   sun  ` .
//!            ` .
//!              /\` .      <- the shadow's height
//!             /  \   ` .
//!            /    \      ` ./\        Ground below the line is in shadow.
//!      _____/      \_______/  \___
//! ```

use glam::UVec2;

use super::lighting::SunStep;

/// The map as lines of points that lie across the sun's rays. They are its columns or its rows,
/// whichever the rays cross more steeply, and line 0 is the nearest to the sun.
struct Sweep {
    line_count: usize,
    points_per_line: usize,
    lines_are_columns: bool,
    /// Whether line 0 is the map's last column or row.
    is_reversed: bool,
    /// How many points further along a ray was when it crossed the line before: from -1 to 1.
    drift: f32,
    /// The metres that a ray falls from one line to the next.
    fall: f32,
}

impl Sweep {
    fn new(size: UVec2, step: SunStep) -> Self {
        let major_axis = step.major_axis();
        let minor_axis = 1 - major_axis;
        Self {
            line_count: size[major_axis] as usize,
            points_per_line: size[minor_axis] as usize,
            lines_are_columns: major_axis == 0,
            is_reversed: step.cells[major_axis] > 0.0,
            drift: step.cells[minor_axis] as f32,
            fall: step.fall,
        }
    }

    /// Where a line's point is in the map, which is stored row by row.
    #[inline(always)]
    fn index(&self, line: usize, along: usize) -> usize {
        let line = if self.is_reversed {
            self.line_count - 1 - line
        } else {
            line
        };
        if self.lines_are_columns {
            along * self.line_count + line
        } else {
            line * self.points_per_line + along
        }
    }
}

/// Sweeps away from the sun, line by line, carrying the highest ray that ground has cut off.
pub fn shadow_heights(heights: &[f32], size: UVec2, step: SunStep) -> Vec<f32> {
    let sweep = Sweep::new(size, step);

    // A point's ray crossed the line before between two of its points, and always at this share.
    let first_behind = usize::from(sweep.drift >= 0.0);
    let share = sweep.drift + 1.0 - first_behind as f32;

    // The height of the highest ray that is cut off at each point of the line before, with the
    // first and the last once more. No line comes before line 0, so its shadows go under its
    // ground.
    let count = sweep.points_per_line;
    let mut cut_off = vec![0.0; count + 2];
    for along in 0..count {
        cut_off[along + 1] = heights[sweep.index(0, along)] - sweep.fall;
    }

    let mut shadows = vec![0.0; heights.len()];
    let mut next = cut_off.clone();
    for line in 0..sweep.line_count {
        cut_off[0] = cut_off[1];
        cut_off[count + 1] = cut_off[count];
        let crossings = cut_off[first_behind..].array_windows();
        for (along, (next, &[before, after])) in
            next[1..=count].iter_mut().zip(crossings).enumerate()
        {
            let index = sweep.index(line, along);
            let shadow = before + (after - before) * share - sweep.fall;
            shadows[index] = shadow;

            // The map cannot tell a slope's own shade from finer detail, so the nearest ground
            // casts a lower shadow than it should.
            let own = heights[index] - 0.5 * sweep.fall;
            *next = if own > shadow { own } else { shadow };
        }
        std::mem::swap(&mut cut_off, &mut next);
    }
    shadows
}
