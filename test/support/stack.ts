import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Client, Connection } from '@temporalio/client';
import { TestWorkflowEnvironment } from '@temporalio/testing';
import { NativeConnection } from '@temporalio/worker';
import pg from 'pg';
import { afterAll, beforeAll, inject, onTestFinished } from 'vitest';
import { wireApi } from '../../cli/api.ts';
import { Lifetime } from '../../cli/lifetime.ts';
import { listen } from '../../cli/listen.ts';
import { readSettings } from '../../cli/settings.ts';
import { connect } from '../../cli/wiring.ts';
import { wireWorker } from '../../cli/worker.ts';
import { openSandbox } from '../../sandbox/index.ts';
import { installRuntime } from '../../worker/index.ts';
import { harvestHistories, recording } from '../releases/snapshots.ts';
import { openShop } from './shop.ts';

// The SDK leaves a closed connection's AsyncLocalStorage enabled, and Node.js copies every enabled one
// into every new promise. A process that runs dozens of workers in turn would get slower with each.
const { close } = NativeConnection.prototype;
NativeConnection.prototype.close = async function () {
  await close.call(this);
  this.callContextStorage.disable();
};

export async function newDatabase(template = 'migrated') {
  const { postgresUrl } = inject('servers');
  const name = `test_${randomBytes(6).toString('hex')}`;
  const client = new pg.Client(postgresUrl);
  await client.connect();
  await client
    .query(`create database ${name} template ${template} strategy file_copy`)
    .finally(() => client.end());
  return postgresUrl.replace(/postgres$/, name);
}

export function testSettings(env = {}) {
  return readSettings({
    TENDERFLOW_ALLOWED_NETWORKS: '127.0.0.0/8',
    TENDERFLOW_LOG_LEVEL: process.env.TENDERFLOW_LOG_LEVEL ?? 'silent',
    // Long, so that a busy machine does not turn a 201 into a 202.
    TENDERFLOW_WAIT_MS: '25000',
    TENDERFLOW_TEMPORAL_UI_URL: 'http://temporal.example',
    ...env,
  });
}

/** The product as `dev` wires it: an API, a worker and the sandbox, on real servers. */
class Stack {
  lifetime = new Lifetime();
  offsetMs = 0;
  now = () => new Date(Date.now() + this.offsetMs);

  async start({ timeSkipping = false, worker = true, mail = false, env = {}, ...stored } = {}) {
    const { temporalAddress, timeSkippingServer } = inject('servers');
    const { lifetime } = this;
    const databaseUrl = stored.databaseUrl ?? (await newDatabase());
    this.wiring = {
      settings: testSettings(env),
      databaseUrl,
      temporal: {
        address: temporalAddress,
        namespace: 'default',
        taskQueue: databaseUrl.split('/').pop(),
      },
      encryptionKey: stored.encryptionKey ?? randomBytes(32).toString('base64'),
      dev: true,
      clock: this.now,
    };
    if (timeSkipping) {
      installRuntime(connect(lifetime, this.wiring).log);
      const executable = { type: 'existing-path', path: timeSkippingServer };
      this.skipper = await TestWorkflowEnvironment.createTimeSkipping({ server: { executable } });
      lifetime.atEnd(() => this.skipper.teardown());
      this.wiring.temporal.address = this.skipper.address;
    }
    const connection = await Connection.connect({ address: this.wiring.temporal.address });
    lifetime.atEnd(() => connection.close());
    this.temporal = new Client({ connection });
    if (timeSkipping && recording) lifetime.atEnd(() => harvestHistories(this.temporal));
    const api = await listen(0);
    const sandbox = await openSandbox(databaseUrl, api.url, this.now);
    lifetime.atEnd(sandbox.close);
    this.sandbox = sandbox;
    this.sandboxUrl = await this.serve(sandbox.app);
    if (mail) this.wiring.settings.TENDERFLOW_SMTP_URL = sandbox.smtpUrl;
    this.parts = connect(lifetime, this.wiring);
    this.app = wireApi(lifetime, this.wiring);
    api.serve(this.app);
    lifetime.atEnd(api.close);
    this.apiUrl = api.url;
    if (worker) await this.startWorker();
    return this;
  }

  async serve(app) {
    const listener = await listen(0);
    listener.serve(app);
    this.lifetime.atEnd(() => listener.close());
    return listener.url;
  }

  /** Another API process, which may be wired differently. */
  startApi(changes = {}) {
    return this.serve(wireApi(this.lifetime, { ...this.wiring, ...changes }));
  }

  async startWorker(lifetime = this.lifetime) {
    const code = await readFile(inject('servers').bundlePath, 'utf8');
    // A schedule would outlive its stack on the shared server.
    await wireWorker(lifetime, this.wiring, { code, keepsSchedules: false });
  }

  /** Moves the injected clock, and Temporal's too where it can skip. */
  async skip(ms) {
    this.offsetMs += ms;
    await this.skipper?.sleep(ms);
  }

  workflow(id) {
    return this.temporal.workflow.getHandle(id);
  }

  shop() {
    return openShop(this);
  }
}

export function useStack(options) {
  const stack = new Stack();
  beforeAll(() => stack.start(options));
  afterAll(() => stack.lifetime.stopAll());
  return stack;
}

/** For a test that cannot share: one that stops the worker, or skips time. */
export function stackForTest(options) {
  const stack = new Stack();
  onTestFinished(() => stack.lifetime.stopAll());
  return stack.start(options);
}
