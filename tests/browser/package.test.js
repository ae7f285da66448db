import { test } from 'node:test';
import { checkApp, installApp, npmPack } from '../install/package.js';
import { ROOT } from '../support/command.js';

test('the npm package works', async (t) => checkApp(t, await installApp(await npmPack(ROOT))));
