import type { Context } from '@temporalio/activity';
import type { ActivityInterceptors } from '@temporalio/worker';

const INTERVAL_MS = 3000;

/** Beats for as long as an activity runs, so that a slow call is told apart from a dead worker. */
export function heartbeat(context: Context): ActivityInterceptors {
  if (context.info.isLocal) return {};
  return {
    inbound: {
      async execute(input, next) {
        const timer = setInterval(() => context.heartbeat(), INTERVAL_MS);
        try {
          return await next(input);
        } finally {
          clearInterval(timer);
        }
      },
    },
  };
}
