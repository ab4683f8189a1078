import type { Fault, Outcome, Sources, Update } from '../protocol.js';
import { cardsIn, type Card } from './card.js';
import { element, find, save, say } from './dom.js';
import { Solver } from './solver.js';
import { setBusy } from './status.js';

export interface Surroundings {
  sources(): Sources;
  apply(values: Record<string, number>): void;
  onFault(fault: Fault): void;
}

/** The pane of a fit or a design: starts it, shows it as it goes, and offers its results. */
export class Runner {
  private readonly solver = new Solver();
  private readonly cards: Record<string, Card>;
  private readonly button: HTMLButtonElement;
  private readonly bar: HTMLProgressElement;
  private readonly parts: Record<'stage' | 'problem' | 'actions', HTMLElement>;
  /** Stands for the run under way. */
  private run?: object;

  constructor(
    private readonly task: 'fit' | 'design',
    private readonly surroundings: Surroundings,
  ) {
    const pane = find(`#${task}`);
    this.cards = cardsIn(pane);
    [this.button, this.bar] = [find('.start', pane), find('progress', pane)];
    this.parts = { stage: find('.stage', pane), problem: find('.problem', pane), actions: find('.actions', pane) };
    this.button.onclick = () => (this.run ? this.solver.stop() : void this.start());
  }

  /** Ends a run, and leaves nothing of it. */
  reset(): void {
    this.solver.stop();
    this.setRun(undefined);
    for (const card of Object.values(this.cards)) card.clear();
    for (const part of Object.values(this.parts)) say(part);
  }

  /** The scenario has changed since the results were found. */
  outdate(): void {
    say(this.parts.problem);
    this.restate('current', 'stale');
  }

  async start(): Promise<void> {
    this.reset();
    const [run, sources, { stage, problem }] = [{}, this.surroundings.sources(), this.parts];
    this.setRun(run);
    say(stage, 'Starting');
    const rooms = Object.fromEntries(Object.entries(this.cards).map(([name, { room }]) => [name, room]));
    const ending = await this.solver.run(this.task, { sources, rooms }, (update) => this.follow(update));
    if (run !== this.run) return;
    this.setRun(undefined);
    const isLatest = sources === this.surroundings.sources();
    if ('output' in ending) {
      this.offer(ending.output);
      return this.restate('working', isLatest ? 'current' : 'stale');
    }
    this.restate('working', 'stopped');
    if ('stopped' in ending) return say(stage, 'Stopped.');
    say(stage);
    say(problem, ending.fault.message);
    if (isLatest && ending.fault.key) this.surroundings.onFault(ending.fault);
  }

  private setRun(run: object | undefined): void {
    this.run = run;
    setBusy(this, run && (() => this.solver.stop()));
    this.button.textContent = `${run ? 'Stop' : 'Start'} the ${this.task}`;
    this.bar.hidden = !run;
    this.bar.removeAttribute('value');
  }

  private restate(from: Card['state'], to: Card['state']): void {
    for (const card of Object.values(this.cards)) if (card.state === from) card.state = to;
  }

  private follow({ progress, figures = {} }: Update): void {
    if (progress) {
      say(this.parts.stage, progress.stage);
      this.bar.value = progress.fraction;
    }
    for (const [name, figure] of Object.entries(figures)) {
      this.cards[name].show(figure);
      this.cards[name].state = 'working';
    }
  }

  private offer({ summary, figures, values, downloads }: Outcome): void {
    const { stage, actions } = this.parts;
    this.follow({ figures });
    say(stage, summary);
    const onclick = (): void => {
      const wasCurrent = Object.values(this.cards).some(({ state }) => state === 'current');
      this.surroundings.apply(values);
      // The results are not out of date for being written into the text.
      if (wasCurrent) this.restate('stale', 'current');
    };
    actions.replaceChildren(
      ...(Object.keys(values).length ? [element('button', { className: 'accent', onclick }, 'Apply to scenario')] : []),
      ...downloads.map((each) =>
        element('button', { className: 'save', title: `Download ${each.name}`, onclick: () => save(each) }, each.label),
      ),
    );
    actions.hidden = false;
  }
}
