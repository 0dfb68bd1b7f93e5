import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point down this list, never up.
const layers = [
  'cli',
  'runner',
  'report',
  'testbed',
  'drivers',
  'traffic',
  'pipelines',
  'analysis',
  'switch',
  'openflow',
  'packet',
];

const forbid = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

const importDirection = layers.map((layer, index) => {
  // The judge is not written with the defendant's code.
  const judges = ['traffic', 'pipelines', 'analysis'].includes(layer);
  const barred = [
    ...layers.slice(0, index),
    ...(judges ? ['switch'] : []),
    '(index|internal)\\.js',
  ];
  return forbid(
    [`harness/${layer}/**`],
    `^(\\.\\./)+(${barred.join('|')})(/|$)|^(switchproof|#internal)$`,
    `harness/${layer} may import only the folders below it: see docs/architecture.md.`,
  );
});

export default typescript.config(
  { ignores: ['dist', 'results'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['harness/**/*.ts', 'suites/**/*.ts', 'bench/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/explicit-function-return-type': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  { files: ['tests/**/*.ts', '*.ts'], extends: [typescript.configs.recommended] },
  ...importDirection,
  forbid(
    ['suites/**'],
    '^(?!switchproof$|#internal$|node:|\\./|\\.\\./policing/)',
    "A suite imports only 'switchproof', '#internal', its own folder and the shared cases of ../policing.",
  ),
);
