const js = require('@eslint/js');
const typescript = require('typescript-eslint');

module.exports = typescript.config(
  { ignores: ['build/', '**/*.js'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    ignores: ['test/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // These are given the present moment. .dependency-cruiser.js keeps I/O out of them.
    files: ['daemon/{reports,plans,clocks,processes}/**'],
    rules: { 'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout'] },
  },
);
