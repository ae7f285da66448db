// "Files" and "Points": what surrounds the code, and the one file without any.

const CRC_TABLE = Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** Early releases of Node 20 have no `zlib.crc32`. */
const crc32 = (bytes) =>
  ~bytes.reduce((crc, byte) => (crc >>> 8) ^ CRC_TABLE[(crc ^ byte) & 255], -1) >>> 0;

export const checksum = (path, body) => crc32(Buffer.concat([Buffer.from(path), body]));

const splitLastWord = (bytes) => [bytes.subarray(0, -4), bytes.readUInt32LE(bytes.length - 4)];

function checkedBody(path, bytes) {
  const [body, crc] = splitLastWord(bytes);
  if (crc !== checksum(path, body)) throw new Error(`damaged: the CRC of ${path} is wrong`);
  return body;
}

export function tileParts(path, bytes, textured) {
  const body = checkedBody(path, bytes);
  if (!textured) return { words: body };
  const [rest, length] = splitLastWord(body);
  if (length > rest.length) throw new Error(`damaged: the JPEG is longer than ${path}`);
  return {
    words: rest.subarray(0, rest.length - length),
    jpeg: rest.subarray(rest.length - length),
  };
}

/** The points, with x and y in samples. */
export function readPoints(path, bytes, { width, height }) {
  const body = checkedBody(path, bytes);
  let n = 1;
  while (n < Math.max(width, height) - 1) n *= 2;
  const ticks = 2 ** 30 / n;
  return Array.from({ length: body.length / 12 }, (_, i) => ({
    x: body.readInt32LE(12 * i) / ticks,
    y: body.readInt32LE(12 * i + 4) / ticks,
    height: body.readFloatLE(12 * i + 8),
  }));
}
