import tf from '../../backends/tfjs.cjs';
import { scoped } from '../../linalg/tree.js';
import type { Model } from '../../metrology/model.js';
import { partsOf } from '../plot/lighting.js';
import type { Written } from '../plot/material-key.js';
import { joined, svgOf, type Block, type Picture } from '../plot/svg.js';
import { Html, markup } from './html.js';

export const figure = (block: Block): Html => new Html(svgOf(block));

export const captioned = ({ caption, blocks }: Picture): Html =>
  markup`<p class="note">${caption.join(' ')}</p>${figure(joined(blocks, 'across'))}`;

/** The structure as plain data, for a model that has no file. */
export const writtenFrom = (model: Model): Written =>
  scoped(() =>
    JSON.parse(
      JSON.stringify(partsOf(model).structure, (_, part) =>
        part instanceof tf.Tensor ? 0 : typeof part === 'function' ? {} : part,
      ),
    ),
  );
