/** Which of our folders each folder may import. */
const MAY_IMPORT = {
  core: [],
  db: ['core'],
  connectors: ['core'],
  activities: ['core', 'db', 'connectors'],
  workflows: ['core', 'activities'],
  api: ['core', 'db', 'connectors'],
  worker: ['core', 'db', 'connectors', 'activities'],
  sandbox: ['core', 'db', 'connectors'],
  cli: ['core', 'db', 'connectors', 'api', 'worker', 'sandbox'],
};

const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const ours = `^(${Object.keys(MAY_IMPORT).join('|')}|test)/`;

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
      rule(
        `${folder}-imports-one-way`,
        { path: `^${folder}/` },
        { path: ours, pathNot: `^(${[folder, ...allowed].join('|')})/` },
      ),
    ),
    rule(
      'core-is-pure',
      { path: '^core/' },
      { pathNot: '^core/|node_modules/(decimal\\.js|lossless-json)/' },
    ),
    rule(
      'workflows-know-only-the-types-of-activities',
      { path: '^workflows/' },
      { path: '^activities/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'money-moves-only-in-activities',
      { pathNot: '^activities/' },
      { path: '^db/ledger\\.ts$' },
    ),
    rule('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'default'] },
  },
};
