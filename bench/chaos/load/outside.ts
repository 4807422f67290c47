/** Stories in which money also moves at the processor, and its events go astray. */
import { sum } from '../amounts.ts';
import type { Tender } from '../answers.ts';
import { capturedOf, isTaken, type Outside, stateOf, takes } from '../story.ts';
import type { Event } from './dashboard.ts';
import { appease, refund } from './giving-back.ts';
import type { Scene } from './scene.ts';

const FATES = { prompt: 30, lost: 25, repeated: 15, late: 15, racing: 15 };

const NEXT_STATES: Partial<Record<Event['state'], Event['state'][]>> = {
  inquiry: ['closed', 'open'],
  open: ['won', 'lost'],
};

/** One order's events on their way. */
class Post {
  private readonly scene: Scene;
  private readonly late: Event[] = [];
  private readonly racing: Promise<void>[] = [];

  constructor(scene: Scene) {
    this.scene = scene;
  }

  async send(event: Event | undefined): Promise<void> {
    if (!event) return;
    const { dashboard, random, operations } = this.scene;
    const { about, state } = event;
    operations.add(
      `${about.action === 'dispute' ? 'dispute' : `outside.${about.action}`}${state === 'made' ? '' : `.${state}`}`,
    );
    const drawn = random.weighted(FATES);
    // A refusal does not use up its key, so a repeat could rightly succeed if the limit rose meanwhile.
    const fate = drawn === 'racing' && (state === 'won' || state === 'failed') ? 'late' : drawn;
    if (fate !== 'prompt') dashboard.faults.add(fate);
    if (fate === 'prompt') await this.deliver(event);
    if (fate === 'repeated') await Promise.all([this.deliver(event), this.deliver(event)]);
    if (fate === 'repeated' || fate === 'late') this.late.push(event);
    if (fate === 'racing') this.racing.push(this.deliver(event));
  }

  /** The newest first, so that old news follows it. */
  async finish(): Promise<void> {
    await Promise.all(this.racing);
    for (const event of this.late.toReversed()) await this.deliver(event);
  }

  private deliver(event: Event): Promise<void> {
    return this.scene.dashboard.deliver(this.scene.shop.processorId, event);
  }
}

/** A hold with `left` on it is captured, canceled or lapses. Then the shop, none the wiser, ends the payment. */
export async function meddleWithHold(
  scene: Scene,
  left: bigint,
  end: () => Promise<void>,
): Promise<void> {
  const { story, dashboard, random } = scene;
  const post = new Post(scene);
  const action = random.weighted({ capture: 2, cancel: 1, lapse: 2 });
  const amount = action === 'capture' && random.chance(50) ? random.amount(left) : left;
  await post.send(await dashboard.start(story, action, amount));
  await end();
  await post.finish();
}

/** Refunds and disputes at the processor take turns with our own refunds and appeasements. */
export async function meddleWithCharge(scene: Scene, card: Tender): Promise<void> {
  const { story, client, dashboard, random } = scene;
  const post = new Post(scene);
  const paid = capturedOf(card);
  const part = (): bigint => random.amount(paid / 2n + 1n);
  const undecided = (): Outside | undefined => story.outside.find((it) => NEXT_STATES[stateOf(it)]);
  async function decide(dispute: Outside): Promise<void> {
    await post.send(
      await dashboard.change(story, dispute, random.pick(NEXT_STATES[stateOf(dispute)] ?? [])),
    );
  }

  for (let turn = 0, turns = 3 + random.below(4); turn < turns && !client.gaveUp; turn += 1) {
    const step = random.weighted({
      outsideRefund: 2,
      dispute: 2,
      ours: turn === 0 ? 1 : 5,
      fail: turn === 0 ? 0 : 1,
    });
    const [dispute, standing] = [undecided(), story.outside.find((it) => stateOf(it) === 'made')];
    if (step === 'ours') {
      const known = story.outside.filter((it) => isTaken(it) && it.heard.some(takes));
      const before = { turn, takenOutside: sum(known, ({ amount }) => amount) };
      await (random.chance(50) ? refund(scene, part(), { before }) : appease(scene, before));
    } else if (step === 'dispute' && dispute) await decide(dispute);
    else if (step === 'dispute')
      await post.send(
        await dashboard.start(
          story,
          'dispute',
          random.chance(50) ? paid : part(),
          random.chance(35) ? 'inquiry' : 'open',
        ),
      );
    else if (step === 'fail' && standing)
      await post.send(await dashboard.change(story, standing, 'failed'));
    else await post.send(await dashboard.start(story, 'refund', part()));
  }
  // Every dispute ends, so that any workflow found afterwards was left behind.
  for (let dispute = undecided(); dispute; dispute = undecided()) await decide(dispute);
  await post.finish();
}

/** A chargeback that we hear of at once, and that the bank takes its time over. */
export async function chargeBack(scene: Scene, card: Tender): Promise<void> {
  const { story, shop, client, dashboard, random, operations } = scene;
  const opened = await dashboard.start(story, 'dispute', capturedOf(card), 'open');
  if (!opened) return;
  operations.add('dispute.open');
  await dashboard.deliver(shop.processorId, opened);
  const listed = await client.follow<{ data: { id: string }[] }>(
    `/v1/disputes?orderId=${story.orderId}`,
  );
  for (const { id } of listed.outcome?.data ?? []) await scene.wait('dispute', id);
  const post = new Post(scene);
  await post.send(await dashboard.change(story, opened.about, random.pick(['won', 'lost'])));
  await post.finish();
}
