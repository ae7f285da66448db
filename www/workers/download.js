// Fetches elevation files by their URLs, with the sidecars that lie beside them and the files that
// a VRT lists, so that they can be read as if they had been dropped.

import { listedNames, sidecarNames } from '../pkg/whole_terrain.js';
import { TransientError, fetchBytes, urlBeside } from '../viewer/fetch.js';

const SIDECAR_WAIT_MS = 60_000;

/** @type {(url: URL) => string} */
function nameOf({ pathname }) {
  const name = pathname.slice(pathname.lastIndexOf('/') + 1) || 'download';
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

/** @type {(path: string, url: URL) => URL} A file's name may have a `#` or a `?` in it. */
function beside(path, url) {
  return urlBeside(path.split('/').map(encodeURIComponent).join('/'), url);
}

/** @type {(url: URL) => Promise<Uint8Array<ArrayBuffer>>} */
async function fetchFile(url) {
  try {
    return await fetchBytes(url, { isPatient: true });
  } catch (error) {
    // A browser does not tell a script why another origin's file cannot be had.
    if (!(error instanceof TransientError) || url.origin === location.origin) throw error;
    const hint = 'It may be missing, or its server may not let other sites read it (CORS).';
    throw new Error(`${error.message}. ${hint}`, { cause: error });
  }
}

/**
 * Resolves to nothing if the server has no such file. Some then answer with a page of their own.
 * @type {(name: string, url: URL) => Promise<File[]>}
 */
async function fetchSidecar(name, url) {
  const response = await fetch(beside(name, url), { signal: AbortSignal.timeout(SIDECAR_WAIT_MS) });
  const isPage = response.headers.get('content-type')?.startsWith('text/html');
  return response.ok && !isPage ? [new File([await response.blob()], name)] : [];
}

/** @type {(urls: string[]) => Promise<File[]>} */
export async function download(urls) {
  const files = [];
  // A set goes on to what is added to it during the loop.
  const wanted = new Set(urls);
  for (const address of wanted) {
    const url = new URL(address);
    const name = nameOf(url);
    const bytes = await fetchFile(url);
    files.push(new File([bytes], name));
    for (const listed of listedNames(name, bytes)) wanted.add(beside(listed, url).href);

    // Without an extension, the URL is a service's, which might give the same file for any name.
    if (!name.includes('.')) continue;
    // Another origin's 404 usually lacks the header that would let it be read, and so fails.
    const sidecars = sidecarNames(name).map((each) => fetchSidecar(each, url).catch(() => []));
    files.push(...(await Promise.all(sidecars)).flat());
  }
  return files;
}
