import { spawnSync } from 'node:child_process';

export function promtool(args, input) {
  const { error, status, stdout, stderr } = spawnSync('promtool', args, {
    input,
    encoding: 'utf8',
  });
  if (error) throw new Error("This test needs Prometheus's promtool.", { cause: error });
  return { status, output: stdout + stderr };
}

/** What an API or a worker serves. Names are without our prefix, and values are the text as it came. */
export async function scrape(url) {
  const text = await (await fetch(`${url}/metrics`)).text();
  const samples = [...text.matchAll(/^tenderflow_(\w+)(?:\{(.*)\})? (\S+)$/gm)].map(
    ([, name, pairs = '', value]) => ({
      name,
      labels: Object.fromEntries([...pairs.matchAll(/(\w+)="(.*?)"/g)].map((it) => it.slice(1))),
      value,
    }),
  );
  const chosen = (name, labels = {}) =>
    samples.filter(
      (it) => it.name === name && Object.entries(labels).every(([k, v]) => it.labels[k] === v),
    );
  return {
    text,
    sum: (name, labels) => chosen(name, labels).reduce((total, it) => total + Number(it.value), 0),
    /** Each value, under its labels' values. */
    of: (name) =>
      Object.fromEntries(chosen(name).map((it) => [Object.values(it.labels).join(' '), it.value])),
  };
}
