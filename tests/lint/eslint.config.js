// Paths are relative to the repository's root, where `run` starts ESLint.

import js from '@eslint/js';
import globals from 'globals';

const PAGES = ['console/**', 'picker/**', 'examples/*/public/**'];

export default [
  js.configs.recommended,
  { files: PAGES, languageOptions: { globals: globals.browser } },
  { ignores: PAGES, languageOptions: { globals: globals.nodeBuiltin } },
  // These tests hand functions to the page.
  { files: ['tests/browser/**'], languageOptions: { globals: globals.browser } },
];
