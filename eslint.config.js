import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['target/', 'www/pkg/'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  { files: ['www/**', 'npm/**'], languageOptions: { globals: globals.browser } },
  // Tests and benchmarks run in Node, and pass functions into the page.
  {
    files: ['tests/**', 'bench/**'],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
