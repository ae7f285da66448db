//! A tile's heights: for each pass, the predictor's weights, a distribution per context, then the residuals.

use super::coder::{Coder, Reader, Writer};
use super::predictor::{CONTEXTS, Canvas, Pass, TAPS, WEIGHT_BITS, Weights};
use super::tables::{Leans, SHAPES, Spread};
use crate::hierarchy::Tile;

/// A width's tables, and its shift.
type Named = (&'static Leans, u32);

/// Each context's distribution is named just before its first residual, so unused contexts cost nothing.
struct Distributions {
    shape: usize,
    named: [Option<Named>; CONTEXTS],
    /// How far the last one named was from its context's usual width.
    drift: i32,
}

impl Distributions {
    fn new(coder: &mut impl Coder, shape: usize) -> Self {
        Self {
            shape: coder.bits(SHAPES.ilog2(), shape as u32) as usize,
            named: [None; CONTEXTS],
            drift: 0,
        }
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, residual: &Residual, spread: Spread) -> i32 {
        let (tables, shift) = match self.named[residual.context] {
            Some(named) => named,
            None => self.name(coder, residual.context, spread),
        };
        coder.signed(tables.leaning(residual.lean, shift), shift, residual.value)
    }

    #[cold]
    fn name(&mut self, coder: &mut impl Coder, context: usize, spread: Spread) -> Named {
        let usual = usual_rung(context);
        let surprise = coder.small(Spread::around(1), spread.rung() - usual - self.drift);
        let spread = Spread::new((usual + self.drift).saturating_add(surprise));
        self.drift = spread.rung() - usual;
        *self.named[context].insert((spread.tables(self.shape), spread.shift()))
    }
}

fn usual_rung(context: usize) -> i32 {
    context as i32 * 3 / 2 + 2
}

struct Residual {
    value: i32,
    context: usize,
    lean: usize,
}

fn code_weights(coder: &mut impl Coder, weights: Weights) -> Weights {
    if coder.bits(1, (weights != [0; TAPS]).into()) == 0 {
        return [0; TAPS];
    }
    std::array::from_fn(|tap| {
        coder.small(Spread::around(if tap < 4 { 64 } else { 16 }), weights[tap])
    })
}

pub fn encode(writer: &mut Writer, tile: &Tile<i32>, parent: Option<&Tile<i32>>) {
    let root_level = if parent.is_none() {
        writer.bits(32, tile.heights[0] as u32) as i32
    } else {
        0
    };
    let mut canvas = Canvas::new(tile, parent, root_level);
    for pass in canvas.passes() {
        let points = canvas.points(pass, tile);
        points
            .iter()
            .for_each(|&(at, index)| canvas.reveal(at, tile.heights[index]));
        let weights = fit(
            &canvas,
            pass,
            points.iter().map(|&(at, index)| (at, tile.heights[index])),
        );
        let mut residuals = Vec::with_capacity(points.len());
        canvas.sweep(pass, &weights, tile, |prediction, index| {
            let (height, context, lean) =
                (tile.heights[index], prediction.context, prediction.lean());
            residuals.push(Residual {
                value: prediction.residual(height),
                context,
                lean,
            });
            height
        });
        let (shape, spreads) = choose_distributions(&residuals);
        code_weights(writer, weights);
        let mut distributions = Distributions::new(writer, shape);
        for residual in &residuals {
            distributions.code(writer, residual, spreads[residual.context]);
        }
    }
}

pub fn decode(reader: &mut Reader, tile: &mut Tile<i32>, parent: Option<&Tile<i32>>) {
    let root_level = if parent.is_none() {
        reader.bits(32, 0) as i32
    } else {
        0
    };
    let mut canvas = Canvas::new(tile, parent, root_level);
    for pass in canvas.passes() {
        let weights = code_weights(reader, [0; TAPS]);
        let mut distributions = Distributions::new(reader, 0);
        canvas.sweep(pass, &weights, tile, |prediction, _| {
            let unknown = Residual {
                value: 0,
                context: prediction.context,
                lean: prediction.lean(),
            };
            prediction.height(distributions.code(reader, &unknown, Spread::new(0)))
        });
    }
    canvas.copy_to(tile);
}

/// Least squares, with rough ground weighted down: bits go by the relative size of a miss, not the absolute.
fn fit(canvas: &Canvas, pass: &Pass, points: impl Iterator<Item = (usize, i32)>) -> Weights {
    let mut system = [[0.0f64; TAPS + 1]; TAPS];
    for (at, height) in points {
        let (base, rises) = canvas.neighbours(pass, at);
        let row: [f64; TAPS + 1] = std::array::from_fn(|tap| {
            rises
                .get(tap)
                .copied()
                .unwrap_or(height.wrapping_sub(base))
                .into()
        });
        let bend: f64 = row[2..12]
            .chunks(2)
            .map(|pair| (pair[0] + pair[1]).abs())
            .sum();
        let trust = 1.0 / (8.0 + bend + row[TAPS].abs());
        for (tap, equation) in system.iter_mut().enumerate() {
            let factor = row[tap] * trust;
            equation
                .iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += factor * value);
        }
    }
    // The ridge keeps the system solvable on flat ground. Elimination needs no pivoting: it is positive definite.
    for pivot in 0..TAPS {
        system[pivot][pivot] += 1e-2 + 1e-7 * system[pivot][pivot].abs();
        let known = system[pivot];
        for equation in &mut system[pivot + 1..] {
            let factor = equation[pivot] / known[pivot];
            equation
                .iter_mut()
                .zip(known)
                .for_each(|(value, known)| *value -= factor * known);
        }
    }
    // Rounding each weight before solving for the next lets the later ones make up for it.
    let (mut weights, unit) = ([0; TAPS], f64::from(1 << WEIGHT_BITS));
    for tap in (0..TAPS).rev() {
        let settled: f64 = (tap + 1..TAPS)
            .map(|other| system[tap][other] * f64::from(weights[other]))
            .sum();
        weights[tap] = ((system[tap][TAPS] * unit - settled) / system[tap][tap])
            .round()
            .clamp(-8.0 * unit, 8.0 * unit) as i32;
    }
    weights
}

/// The shape, and each context's width, that code `residuals` in the fewest bits.
fn choose_distributions(residuals: &[Residual]) -> (usize, [Spread; CONTEXTS]) {
    let mut by_context: [Vec<&Residual>; CONTEXTS] = std::array::from_fn(|_| Vec::new());
    residuals
        .iter()
        .for_each(|residual| by_context[residual.context].push(residual));
    let mut spreads: [Spread; CONTEXTS] =
        std::array::from_fn(|context| Spread::new(usual_rung(context)));
    let mut best = (f32::INFINITY, 0, spreads);
    for shape in 0..SHAPES {
        let mut total = 0.0;
        for (spread, members) in spreads
            .iter_mut()
            .zip(&by_context)
            .filter(|(_, members)| !members.is_empty())
        {
            let cost = |spread: Spread| {
                let (tables, shift) = (spread.tables(shape), spread.shift());
                members
                    .iter()
                    .map(|r| tables.leaning(r.lean, shift).cost(shift, r.value))
                    .sum::<f32>()
            };
            let mut least = cost(*spread);
            for direction in [1, -1] {
                loop {
                    let next = Spread::new(spread.rung() + direction);
                    let bits = cost(next);
                    if bits >= least {
                        break;
                    }
                    (*spread, least) = (next, bits);
                }
            }
            total += least;
        }
        if total < best.0 {
            best = (total, shape, spreads);
        }
    }
    (best.1, best.2)
}
