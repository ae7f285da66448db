// Every way to install the last commit, each from a clone with nothing built. It takes about 40 minutes on two cores.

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

async function unpackedCrate() {
  const [checkout, folder] = [await clone(), scratch()];
  await run('cargo', ['package', '--locked', '--no-verify'], { cwd: checkout });
  const crate = readdirSync(join(checkout, 'target/package')).find((name) =>
    name.endsWith('.crate'),
  );
  await run('tar', [
    'xf',
    join(checkout, 'target/package', crate),
    '--strip-components=1',
    '-C',
    folder,
  ]);
  return folder;
}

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
  const [root, cwd] = [scratch(), scratch()];
  await run('cargo', ['install', '--root', root, ...cargoArguments], { cwd });
  rmSync(source, { recursive: true });
  const command = join(root, 'bin/terrabit');
  await assertShowsTerrain(await start(command, ['serve', '--port', '0'], { cwd }), `?${OBLIQUE}`);
  await run(command, ['generate', '--size', '193x193', '-o', 'dem.tif'], { cwd });
  await assertShowsTerrain(
    await start(command, ['serve', 'dem.tif', '--port', '0'], { cwd }),
    `?${RANGE}`,
  );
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

  test('npm install from a git URL', async (t) =>
    checkApp(t, await installApp(`git+${pathToFileURL(await clone())}`)));

  test('npm install from npm pack', async (t) =>
    checkApp(t, await installApp(await npmPack(await clone()))));

  test('the library, in a crate of its own', async () => {
    const [crate, cwd] = [await unpackedCrate(), scratch()];
    const manifest = `[package]\nname = "app"\nedition = "2024"\n[dependencies]
      terrabit = { path = ${JSON.stringify(crate)}, default-features = false }
      [[bin]]\nname = "app"\npath = ${JSON.stringify(join(crate, 'examples/mesh.rs'))}`;
    writeFileSync(join(cwd, 'Cargo.toml'), manifest);
    assert.match(await run('cargo', ['run'], { cwd }), /^v .*\nf /ms);
    assert.doesNotMatch(await run('cargo', ['tree'], { cwd }), /clap|wgpu|wasm-bindgen|rayon|tiff/);
  });
});
