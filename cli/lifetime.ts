/** What a command has started, to be stopped in the opposite order however the command ends. */
export class Lifetime {
  private readonly stops: (() => Promise<unknown>)[] = [];
  private readonly controller = new AbortController();
  private failure: unknown;

  /** Aborted once the command is to end. */
  readonly signal = this.controller.signal;

  atEnd(stop: () => Promise<unknown>): void {
    this.stops.push(stop);
  }

  end(failure?: unknown): void {
    if (this.signal.aborted) return;
    this.failure = failure;
    this.controller.abort();
  }

  /** Resolves when the command is asked to end, and rejects if a part of it has failed. */
  async ended(): Promise<void> {
    if (!this.signal.aborted) {
      await new Promise((resolve) => this.signal.addEventListener('abort', resolve));
    }
    if (this.failure) throw this.failure;
  }

  async stopAll(): Promise<void> {
    this.end();
    for (const stop of this.stops.splice(0).reverse()) {
      await stop().catch((error: unknown) => console.error('Could not stop cleanly:', error));
    }
  }
}
