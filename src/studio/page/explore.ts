import { short } from '../../report/table.js';
import type { Facts, Sources, ViewName } from '../protocol.js';
import { cardsIn, type Card } from './card.js';
import { Chooser } from './choices.js';
import { find, save } from './dom.js';
import { Lane } from './lane.js';
import type { Surroundings } from './runner.js';
import { notify } from './status.js';

const VIEWS: ViewName[] = ['structure', 'spectrum', 'field', 'sensitivity'];
/** In milliseconds, after the last change of size. */
const SETTLING = 150;

/** The four views that follow the scenario. */
export class Explorer {
  private readonly pane = find('#explore');
  private readonly cards = cardsIn(this.pane) as Record<ViewName, Card>;
  private readonly chooser = new Chooser((views) => this.refresh(views));
  private readonly solving = new Lane(() => this.halt());
  private readonly again = find('#again');
  /** The last scenario that could be read, and how the text stands to it. */
  private sources?: Sources;
  private phase: 'reading' | 'valid' | 'invalid' = 'reading';

  /** The `quick` lane never solves, so the cross-section keeps up with a slider whatever a solve takes. */
  constructor(
    private readonly quick: Lane,
    private readonly surroundings: Pick<Surroundings, 'sources' | 'onFault'> & { readAgain(): void },
  ) {
    for (const card of [this.cards.spectrum, this.cards.sensitivity])
      card.body.onclick = (event) => {
        const wavelength = card.wavelengthAt(event);
        if (wavelength) this.chooser.tune(Number(short(wavelength, 5)));
      };
    find('#save-results').onclick = () => this.download(false);
    find('#save-derivatives').onclick = () => this.download(true);
    this.again.onclick = surroundings.readAgain;
    this.watchSize();
  }

  /** For another scenario, of which no picture is left. */
  reset(): void {
    this.solving.clear();
    this.sources = undefined;
    for (const view of VIEWS) this.cards[view].clear();
  }

  expect(): void {
    this.phase = 'reading';
    this.again.hidden = true;
    for (const view of VIEWS) this.cards[view].state = 'working';
  }

  /** Unless it `isLatest`, the text has moved on, but the pictures are still worth showing on the way. */
  accept(sources: Sources, facts: Facts, isLatest: boolean): void {
    this.chooser.adapt(facts, !this.sources);
    this.sources = sources;
    if (isLatest) this.phase = 'valid';
    this.refresh(VIEWS);
  }

  reject(): void {
    this.phase = 'invalid';
    for (const view of VIEWS) this.cards[view].state = 'stale';
  }

  /** Draws what was stopped, or put off while the pane was hidden. */
  catchUp(): void {
    this.refresh(VIEWS.filter((view) => this.cards[view].state !== 'current'));
  }

  halt(): void {
    if (this.phase === 'reading') this.phase = 'invalid';
    for (const view of VIEWS) if (this.cards[view].state === 'working') this.cards[view].state = 'stopped';
    this.again.hidden = VIEWS.every((view) => this.cards[view].state !== 'stopped');
  }

  private refresh(views: ViewName[]): void {
    const { sources, cards, chooser } = this;
    for (const view of VIEWS) cards[view].point(chooser.choices.wavelength);
    if (!sources || this.phase === 'invalid') return;
    for (const view of views) {
      cards[view].state = this.pane.hidden ? 'stale' : 'working';
      if (!this.pane.hidden) this.draw(view, sources);
    }
    this.again.hidden = VIEWS.every((view) => cards[view].state !== 'stopped');
  }

  private draw(view: ViewName, sources: Sources): void {
    const [card, lane] = [this.cards[view], view === 'structure' ? this.quick : this.solving];
    const input = { sources, view, choices: this.chooser.choices, room: card.room };
    lane.ask(view, async (solver) => {
      const ending = await solver.run('draw', input);
      const isLatest = this.phase === 'valid' && sources === this.sources && !lane.awaits(view);
      if ('output' in ending) {
        card.show(ending.output);
        card.point(this.chooser.choices.wavelength);
        if (isLatest) card.state = 'current';
      } else if ('fault' in ending && isLatest) {
        card.fail(ending.fault.message);
        // The outputs of a field map are the studio's own, and no part of the text.
        if (ending.fault.key && !ending.fault.key.startsWith('outputs')) this.surroundings.onFault(ending.fault);
      }
    });
  }

  private download(derivatives: boolean): void {
    const sources = this.surroundings.sources();
    this.solving.ask(`table ${derivatives}`, async (solver) => {
      const ending = await solver.run('tabulate', { sources, derivatives });
      if ('output' in ending) save(ending.output);
      if ('fault' in ending) notify(`There is no table: ${ending.fault.message}`);
    });
  }

  /** Pictures are drawn to size, so that their letters keep theirs. */
  private watchSize(): void {
    const sizeNow = (): string => JSON.stringify(this.cards.spectrum.room);
    let [size, timer] = [sizeNow(), 0];
    const settle = (): void => {
      if (this.pane.hidden || size === sizeNow()) return;
      size = sizeNow();
      this.refresh(VIEWS.filter((view) => this.cards[view].state !== 'stopped'));
    };
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = window.setTimeout(settle, SETTLING);
    }).observe(this.pane);
  }
}
