// The npm package as this checkout would publish it, installed in an app.

import { test } from 'node:test';
import { checkApp, installApp, npmPack } from '../install/package.js';
import { ROOT } from '../support/command.js';

test('the npm package works', async (t) => {
  const tarball = await npmPack(ROOT);
  const app = await installApp(tarball);
  await checkApp(t, app);
});
