import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorState, StateEffect, StateField } from '@codemirror/state';
import { Decoration, EditorView, keymap, lineNumbers, WidgetType, type DecorationSet } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { Fault } from '../protocol.js';
import { element, find, say } from './dom.js';
import { placeOfFault, type Edit } from './outline.js';

const COLORS = HighlightStyle.define([
  { tag: tags.definition(tags.propertyName), color: '#2b4fae' },
  { tag: tags.comment, color: '#6b7385' },
  { tag: tags.string, color: '#1c7a4d' },
  { tag: [tags.separator, tags.punctuation, tags.bracket], color: '#7b8496' },
]);

class Remark extends WidgetType {
  constructor(private readonly message: string) {
    super();
  }

  override eq({ message }: Remark): boolean {
    return message === this.message;
  }

  toDOM(): HTMLElement {
    return element('div', { className: 'remark' }, this.message);
  }
}

const setMarks = StateEffect.define<DecorationSet>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) => effects.findLast((effect) => effect.is(setMarks))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** The scenario's text, with a fault marked at its place and spelled out under its line. */
export class Editor {
  private readonly view = new EditorView({ parent: find('#editor') });
  private readonly bar = find('#fault');
  private readonly jump = find('#jump');

  /** `isTyped` tells the user's own edits from those of the controls. */
  constructor(private readonly onChange: (isTyped: boolean) => void) {}

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Starts afresh, with nothing to undo. */
  open(doc: string): void {
    const extensions = [
      ...[lineNumbers(), history(), keymap.of([...defaultKeymap, ...historyKeymap])],
      ...[yaml(), syntaxHighlighting(COLORS), EditorView.lineWrapping, marks],
      EditorView.contentAttributes.of({ 'aria-label': 'Scenario text' }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged) this.onChange(!transactions.some((each) => each.isUserEvent('control')));
      }),
    ];
    this.view.setState(EditorState.create({ doc, extensions }));
    this.mark();
  }

  edit(changes: Edit[]): void {
    this.view.dispatch({ changes, userEvent: 'control' });
  }

  /** Without a fault, clears the mark. */
  mark(fault?: Fault): void {
    const { view, bar, jump } = this;
    const place = fault && placeOfFault(this.text, fault);
    say(find('p', bar), fault?.message);
    bar.hidden = !fault;
    if (!fault || !place) {
      say(jump);
      return view.dispatch({ effects: setMarks.of(Decoration.none) });
    }
    const line = view.state.doc.lineAt(place.from);
    const to = Math.min(place.to, line.to);
    const decorations = [
      Decoration.line({ class: 'faulty-line' }).range(line.from),
      ...(place.from < to ? [Decoration.mark({ class: 'faulty' }).range(place.from, to)] : []),
      Decoration.widget({ widget: new Remark(fault.message), block: true, side: 1 }).range(line.to),
    ];
    view.dispatch({ effects: setMarks.of(Decoration.set(decorations, true)) });
    say(jump, `Line ${line.number}`);
    jump.onclick = () => {
      view.dispatch({ selection: { anchor: Math.min(place.from, view.state.doc.length) }, scrollIntoView: true });
      view.focus();
    };
  }
}
