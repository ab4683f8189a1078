import type { Facts, Fault, Offer } from '../protocol.js';
import { element, find, save, say } from './dom.js';
import { Editor } from './editor.js';
import { Explorer } from './explore.js';
import { onFiles, type Arrival } from './intake.js';
import { Lane } from './lane.js';
import { measuring, namesFile } from './outline.js';
import { Parameters } from './parameters.js';
import { Runner } from './runner.js';
import { Shelf } from './shelf.js';
import { notify } from './status.js';
import { tabs } from './tabs.js';

/** In milliseconds. A word that is half typed is no fault yet. */
const TYPING_PAUSE = 300;
const APPLIED_DIGITS = 7;

/** Joins the text, the controls and the panes. */
export class Studio {
  private readonly editor = new Editor((isTyped) => this.edited(isTyped));
  private readonly parameters = new Parameters(this.editor);
  private readonly quick: Lane = new Lane(() => this.explorer.halt());
  private readonly explorer = new Explorer(this.quick, {
    sources: () => this.shelf.sources,
    onFault: (fault) => this.mark(fault),
    readAgain: () => {
      this.explorer.expect();
      this.read();
    },
  });
  private readonly pickTab = tabs((name) => name === 'explore' && this.explorer.catchUp());
  private readonly picker = find<HTMLSelectElement>('#picker');
  private readonly runners = { fit: this.runnerOf('fit'), design: this.runnerOf('design') };
  private readonly shelf: Shelf;
  private timer = 0;
  /** Until it is read, it is not known which tab suits a scenario. */
  private needsTab = false;

  constructor(offers: Offer[]) {
    this.shelf = new Shelf(offers);
    const openNamed = (): void => this.open(new URLSearchParams(location.hash.slice(1)).get('open') ?? '');
    addEventListener('hashchange', openNamed);
    this.picker.onchange = () => this.open(this.picker.value);
    find('#save-scenario').onclick = () => save({ name: this.shelf.sources.name, content: this.editor.text });
    find('#revert').onclick = () => {
      this.editor.edit([{ from: 0, to: this.editor.text.length, insert: this.shelf.offer.text }]);
      this.parameters.follow(true);
    };
    onFiles((arrivals, asMeasurement) => this.take(arrivals, asMeasurement));
    openNamed();
  }

  private runnerOf(task: 'fit' | 'design'): Runner {
    return new Runner(task, {
      sources: () => this.shelf.sources,
      onFault: (fault) => this.mark(fault),
      apply: (values) => {
        const missing = this.parameters.set(values, APPLIED_DIGITS);
        if (missing.length > 0) notify(`The text has no number to replace for ${missing.join(', ')}.`);
      },
    });
  }

  private open(wanted: string): void {
    const { shelf, picker } = this;
    shelf.open(wanted);
    picker.replaceChildren(...shelf.offers.map(({ id, title }) => new Option(title, id, false, id === shelf.offer.id)));
    history.replaceState(null, '', `#open=${encodeURIComponent(shelf.offer.id)}`);
    find('#name').textContent = shelf.sources.name;
    this.quick.clear();
    for (const pane of [this.explorer, ...Object.values(this.runners)]) pane.reset();
    this.editor.open(shelf.sources.text);
    this.parameters.follow(true);
    this.needsTab = true;
    this.changed();
  }

  private edited(isTyped: boolean): void {
    this.shelf.write(this.editor.text);
    if (!isTyped) this.parameters.follow(false);
    this.changed(isTyped);
  }

  private changed(isTyped = false): void {
    const { sources, offer } = this.shelf;
    find<HTMLButtonElement>('#revert').disabled = sources.text === offer.text;
    find('#files').replaceChildren(...Object.keys(sources.files).map((name) => element('li', {}, name)));
    this.explorer.expect();
    for (const runner of Object.values(this.runners)) runner.outdate();
    clearTimeout(this.timer);
    if (!isTyped) return this.read();
    this.timer = window.setTimeout(() => {
      this.parameters.follow(true);
      this.read();
    }, TYPING_PAUSE);
  }

  private read(): void {
    const { sources } = this.shelf;
    this.quick.ask('read', async (solver) => {
      const ending = await solver.run('read', { sources });
      const isLatest = sources === this.shelf.sources;
      if ('output' in ending) {
        if (isLatest) this.describe(ending.output);
        this.explorer.accept(sources, ending.output, isLatest);
      } else if ('fault' in ending && isLatest) {
        this.mark(ending.fault);
        this.explorer.reject();
      }
    });
  }

  private mark(fault?: Fault): void {
    this.editor.mark(fault);
    this.parameters.mark(fault);
  }

  private describe({ measurements, measurementFault, isDesign }: Facts): void {
    this.mark(measurementFault);
    const files = measurements.map(({ name, format, rows }) => `${name}: ${rows} rows, read as ${format}`);
    say(find('#measured'), files.join('\n') || 'None has been read. The example of silicon lines comes with one.');
    if (this.needsTab) this.pickTab(isDesign ? 'design' : 'explore');
    this.needsTab = false;
  }

  /** A scenario is opened, and a file that it names is supplied. Any other file may be a measurement to fit. */
  private take(arrivals: Arrival[], asMeasurement: boolean): void {
    notify();
    for (const { name, scenario } of arrivals) if (scenario) this.open(this.shelf.adopt(name, scenario));
    const files = arrivals.filter(({ scenario }) => !scenario);
    for (const { name, bytes } of files) this.shelf.add(name, bytes);
    this.changed();
    const [file, ...others] = files.filter(({ name }) => !namesFile(this.editor.text, name));
    if (others.length > 0)
      return notify(
        `The scenario does not name ${[file, ...others].map(({ name }) => name).join(', ')}. Add a "file:" for each.`,
      );
    if (asMeasurement && files.length > 0) return this.fit(file?.name);
    const candidate = file ?? (arrivals.length === 1 ? files[0] : undefined);
    if (!candidate) return;
    this.quick.ask('recognize', async (solver) => {
      const ending = await solver.run('recognize', candidate);
      if ('output' in ending) this.fit(file?.name);
      if ('fault' in ending && file)
        notify(
          `Name ${file.name} under a "file:" to use it as a material or a density. It is no measurement: ${ending.fault.message}`,
        );
    });
  }

  /** A `file` becomes the first measurement. */
  private fit(file?: string): void {
    if (file !== undefined) {
      const edit = measuring(this.editor.text, file);
      if (!edit) return notify(`Mend the scenario, and then add ${file} again.`);
      this.editor.edit([edit]);
    }
    this.needsTab = false;
    this.pickTab('fit');
    void this.runners.fit.start();
  }
}
