// Seeded terrains, each made to reach a different part of the format.

function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const hills = (x, y) => 300 * Math.sin(x / 37) * Math.cos(y / 23) + 20 * Math.sin((x + 2 * y) / 5);
const isHole = (x, y, random) =>
  (x >= 250 && y >= 120) || Math.hypot(x - 128, y - 128) < 21 || (x < 40 && random() < 0.3);

/** `absent` names a file that must not be written. */
function terrain(name, width, height, step, heightAt, absent) {
  const random = seeded(width * 1000 + height);
  const samples = Float32Array.from({ length: width * height }, (_, i) =>
    heightAt(i % width, Math.floor(i / width), random),
  );
  return { name, width, height, step, samples, absent };
}

export const TERRAINS = [
  terrain('one cell', 2, 2, 0.1, (x, y, random) => 100 * random()),
  terrain('loud noise', 65, 130, 0.001, (x, y, random) => 8000 * (random() - 0.5)),
  // The sea takes the narrowest tables, and the spikes their tails and escapes.
  terrain('spikes in a flat sea', 258, 131, 0.01, (x, y, random) =>
    random() < 0.002 ? 9000 * (random() - 0.3) : Math.max(hills(x, y) - 150, 0),
  ),
  terrain(
    'holes and an absent tile',
    300,
    257,
    0.1,
    (x, y, random) => (isHole(x, y, random) ? NaN : hills(x, y) + random()),
    '0-2-1.tbt',
  ),
  terrain('a strip with no corner', 1030, 4, 0.25, (x, y, random) =>
    x < 9 ? NaN : hills(x, y) + 5 * random(),
  ),
];

/** Esri ASCII, which has the northern row first. */
export function asc({ width, height, samples }) {
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from(samples.subarray(y * width, (y + 1) * width), (z) =>
      Number.isNaN(z) ? -99999 : z,
    ).join(' '),
  );
  const header = `ncols ${width}\nnrows ${height}\nxllcorner 1000\nyllcorner 1000\ncellsize 10\nNODATA_value -99999`;
  return [header, ...rows.reverse(), ''].join('\n');
}
