const js = require('@eslint/js');
const typescript = require('typescript-eslint');

const forbidImports = (files, group, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: group, message }] }] },
});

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
  // The depth tells the top-level daemon/ from cli/daemon/.
  ...[1, 2, 3, 4].map((depth) =>
    forbidImports(
      [`cli${'/*'.repeat(depth)}.ts`],
      `^(\\.\\./){${depth}}daemon/`,
      'cli/ and daemon/ meet only in shared/.',
    ),
  ),
  forbidImports(['daemon/**'], '^(\\.\\./)+cli/', 'cli/ and daemon/ meet only in shared/.'),
  forbidImports(
    ['shared/**'],
    '^(\\.\\./)+(cli|daemon)/|^(node:)?(fs|net|http|child_process)(/|$)',
    'shared/ is pure: no I/O, and nothing from cli/ or daemon/.',
  ),
);
