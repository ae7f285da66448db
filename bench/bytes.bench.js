// The stream's size beside other lossless formats, which GDAL writes from the same whole numbers.
// With TERRABIT_CORPUS set, its terrains are measured as well as the shipped sample.

import { mkdtempSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, terrabit } from '../tests/support/command.js';
import { bytesIn, gdal, heightsOf } from './support/files.js';
import { SAMPLE } from './support/sample.js';

const CORPUS = [
  ['Puget Sound', 'terrain/ps_height_1k.png', '--spacing', '160', '--z-scale', '0.1'],
  ['Grand Canyon', 'terrain/N36W113.hgt.zip'],
  ['Pyrenees', 'terrain/N42E001.hgt.zip'],
  ['Mount St Helens', 'terrain/SainteHelens.dem'],
  ['São Tomé', 'formats/n00_e006_3arc_v2.dt1'],
  ['Fuji', 'formats/fuji.png', '--encoding', 'terrain-rgb'],
  ['Santa Barbara', 'formats/sba_elev32_wgs84_512x512.tif'],
  ['Crater Lake', 'formats/craterlake-elev-16bit-30m.tif'],
  ['Fort Worth', 'formats/dem.tif'],
  ['The globe', 'formats/ETOPO1_Ice_g_geotiff.resampled-1deg.tif'],
];
const root = scratch();

/** @type {(path: string, size: number[], values: Uint8Array | Uint16Array | Uint32Array, bands: number) => string} */
function writeRaw(path, [width, height], values, bands) {
  const type = { 1: 1, 2: 12, 4: 13 }[values.BYTES_PER_ELEMENT];
  const fields = {
    samples: width,
    lines: height,
    bands,
    'data type': type,
    interleave: 'bip',
    'byte order': 0,
  };
  writeFileSync(
    `${path}.hdr`,
    ['ENVI', ...Object.entries(fields).map((field) => field.join(' = ')), ''].join('\n'),
  );
  writeFileSync(path, values);
  return path;
}

/** @type {(input: string, flags: string[]) => Record<string, string | number>} Bits a sample. */
function measure(input, flags) {
  const folder = mkdtempSync(join(root, 'terrain-'));
  const [level, error] = ['level', 'error'].map((order) => {
    terrabit('pack', input, ...flags, '--order', order, '-o', join(folder, order));
    return join(folder, order);
  });
  const { width, height, step, min, max } = JSON.parse(
    readFileSync(join(level, 'terrain.json'), 'utf8'),
  );
  const heights = heightsOf(level, folder);
  // Counting from the lowest ground suits the peers best. Nodata is zero.
  const Units = (max - min) / step < 65_000 ? Uint16Array : Uint32Array;
  const units = Units.from(heights, (metres) =>
    Number.isNaN(metres) ? 0 : Math.round((metres - min) / step) + 1,
  );
  const colours = new Uint8Array(3 * units.length).map(
    (_, at) => units[Math.floor(at / 3)] >> (16 - 8 * (at % 3)),
  );
  const [grey, rgb] = [units, colours].map((values, index) =>
    writeRaw(join(folder, `raw${index}`), [width, height], values, 1 + 2 * index),
  );
  /** @type {(source: string, driver: string, ...options: string[]) => number} */
  const peer = (source, driver, ...options) => {
    const output = join(folder, driver === 'JP2OpenJPEG' ? 'peer.j2k' : `peer.${driver}`);
    gdal('-of', driver, ...options.flatMap((option) => ['-co', option]), source, output);
    return statSync(output).size;
  };
  const depth = `NBITS=${Math.max(Math.ceil(Math.log2((max - min) / step + 2)), 9)}`;
  const sizes = {
    terrabit: bytesIn(level),
    'by error': bytesIn(error),
    'JPEG 2000': peer(
      grey,
      'JP2OpenJPEG',
      'REVERSIBLE=YES',
      'QUALITY=100',
      'BLOCKXSIZE=8192',
      'BLOCKYSIZE=8192',
      depth,
    ),
    'RGB WebP': peer(rgb, 'WEBP', 'LOSSLESS=YES'),
    'TIFF zstd': peer(grey, 'GTiff', 'COMPRESS=ZSTD', 'PREDICTOR=2', 'TILED=YES'),
    'RGB PNG': peer(rgb, 'PNG'),
  };
  const bits = Object.entries(sizes).map(([name, bytes]) => [
    name,
    Number(((8 * bytes) / units.length).toFixed(2)),
  ]);
  return { samples: `${width}×${height}`, step, ...Object.fromEntries(bits) };
}

const corpus = process.env.TERRABIT_CORPUS;
const terrains = [
  ['The sample', SAMPLE],
  ...(corpus ? CORPUS.map(([name, file, ...flags]) => [name, join(corpus, file), ...flags]) : []),
];
console.log('Bits a sample, all files counted');
console.table(
  Object.fromEntries(terrains.map(([name, input, ...flags]) => [name, measure(input, flags)])),
);
