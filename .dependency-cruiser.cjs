/** Which of our folders each folder may import. */
const MAY_IMPORT = {
  core: [],
  db: ['core'],
  connectors: ['core'],
  services: ['core', 'db', 'connectors'],
  activities: ['core', 'db', 'services'],
  workflows: ['core', 'activities'],
  api: ['core', 'db', 'connectors', 'services'],
  worker: ['core', 'db', 'connectors', 'services', 'activities'],
  sandbox: ['core', 'db', 'connectors', 'services'],
  cli: ['core', 'db', 'connectors', 'services', 'api', 'worker', 'sandbox'],
};

const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const ours = `^(${Object.keys(MAY_IMPORT).join('|')}|test|bench)/`;

/** Keeps the folders in `parent` from importing each other. */
const apart = (name, parent) =>
  rule(
    name,
    { path: `^${parent}/([^/]+)/` },
    { path: `^${parent}/[^/]+/`, pathNot: `^${parent}/$1/` },
  );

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
      { pathNot: '^core/|node_modules/(decimal\\.js|lossless-json|luxon)/' },
    ),
    rule('db-starts-no-workflow', { path: '^db/' }, { path: '^core/workflows/messages\\.ts$' }),
    rule(
      'queries-stay-in-db',
      { pathNot: '^(db|sandbox|cli)/' },
      { path: 'node_modules/(kysely|pg)/' },
    ),
    rule(
      'workflows-know-only-the-types-of-activities',
      { path: '^workflows/' },
      { path: '^activities/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'money-moves-only-in-activities',
      { path: '^(api|sandbox)/' },
      { path: '^db/ledger/postings\\.ts$', reachable: true },
    ),
    apart('vendors-routes-stay-apart', 'api/vendors'),
    apart('dialects-stay-apart', 'connectors/dialects'),
    apart('processors-stay-apart', 'connectors/processors'),
    rule(
      'pages-and-our-own-routes-know-no-vendor',
      { path: '^api/(http|native|pages)/' },
      { path: '^api/vendors/' },
    ),
    rule('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'default'] },
  },
};
