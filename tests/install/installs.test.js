// Every way to install the last commit, each from a clone with nothing built. It takes about 40
// minutes on two cores.

import assert from 'node:assert/strict';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { launch, visit } from '../support/browser.js';
import { ROOT, python, run, scratch, start } from '../support/command.js';
import { OBLIQUE, RANGE, assertBetween } from '../support/fixture.js';
import { checkApp, installApp, npmPack } from './package.js';

// build.sh sets these for itself. A user has neither.
delete process.env.CARGO_TARGET_DIR;
delete process.env.TERRABIT_BUNDLES_AS_IS;

async function clone() {
  const folder = scratch();
  await run('git', ['clone', '--quiet', ROOT, folder]);
  return folder;
}

/** A folder with the crate's files, as a registry would hand them out. */
async function unpackedCrate() {
  const checkout = await clone();
  await run('cargo', ['package', '--locked', '--no-verify'], { cwd: checkout });
  const packages = join(checkout, 'target/package');
  const crate = readdirSync(packages).find((name) => name.endsWith('.crate'));

  const folder = scratch();
  await run('tar', ['xf', join(packages, crate), '--strip-components=1', '-C', folder]);
  return folder;
}

/** Asserts that a page of the server settles on a detailed picture, and then stops the server. */
async function assertShowsTerrain(server, path) {
  const browser = await launch();
  try {
    const view = await visit(browser, server.url + path, { width: 240, height: 180 });
    assertBetween((await view.settled()).pixelError, 0, 1, 'the error');
    assertBetween((await view.picture()).sharpness([0, 0.5, 1, 1]), 1.5, 60, 'the sharpness');
    assert.deepEqual(view.problems, []);
  } finally {
    server.stop();
    await browser.close();
  }
}

/** Installs the command, removes its source, and uses it from another folder. */
async function checkCommand(source, cargoArguments) {
  const root = scratch();
  const cwd = scratch();
  await run('cargo', ['install', '--root', root, ...cargoArguments], { cwd });
  rmSync(source, { recursive: true });
  const command = join(root, 'bin/terrabit');

  // It serves the sample that it has built in.
  const sampleServer = await start(command, ['serve', '--port', '0'], { cwd });
  await assertShowsTerrain(sampleServer, `?${OBLIQUE}`);

  // It serves a file.
  await run(command, ['generate', '--size', '193x193', '-o', 'dem.tif'], { cwd });
  const fileServer = await start(command, ['serve', 'dem.tif', '--port', '0'], { cwd });
  await assertShowsTerrain(fileServer, `?${RANGE}`);

  // It packs a site for another server.
  await run(command, ['pack', 'dem.tif', '-o', 'maps/site', '--site'], { cwd });
  await assertShowsTerrain(await python(cwd), `maps/site/?${RANGE}`);
}

// Each build keeps one core busy for most of its time.
describe('installs', { concurrency: 2 }, () => {
  test('cargo install from the unpacked package', async () => {
    const crate = await unpackedCrate();
    await checkCommand(crate, ['--path', crate]);
  });

  test('cargo install from a git URL', async () => {
    const checkout = await clone();
    await checkCommand(checkout, ['--git', pathToFileURL(checkout).href]);
  });

  test('cargo install from the checkout', async () => {
    const checkout = await clone();
    await checkCommand(checkout, ['--locked', '--path', checkout]);
  });

  test('npm install from a git URL', async (t) => {
    const checkout = await clone();
    const app = await installApp(`git+${pathToFileURL(checkout)}`);
    await checkApp(t, app);
  });

  test('npm install from npm pack', async (t) => {
    const tarball = await npmPack(await clone());
    const app = await installApp(tarball);
    await checkApp(t, app);
  });

  test('the library, in a crate of its own', async () => {
    const crate = await unpackedCrate();
    const cwd = scratch();
    const manifest = `
      [package]
      name = "app"
      edition = "2024"

      [dependencies]
      terrabit = { path = ${JSON.stringify(crate)}, default-features = false }

      [[bin]]
      name = "app"
      path = ${JSON.stringify(join(crate, 'examples/mesh.rs'))}
    `;
    writeFileSync(join(cwd, 'Cargo.toml'), manifest);

    // The example prints an OBJ file, and needs no dependency of the command or the viewer.
    assert.match(await run('cargo', ['run'], { cwd }), /^v .*\nf /ms);
    assert.doesNotMatch(await run('cargo', ['tree'], { cwd }), /clap|wgpu|wasm-bindgen|rayon|tiff/);
  });
});
