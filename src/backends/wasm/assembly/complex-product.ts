// The cache-blocked complex product. A matrix is an address and two strides: down a column and across a row.
import { ACCUMULATE, CONJUGATE_A, CONJUGATE_B, TILE_COLUMNS, multiplyPanel, setSigns } from './complex-tile';
import { BLOCK_COLUMNS, BLOCK_INNER, BLOCK_ROWS, COMPLEX, PACKED_A, PACKED_B } from './workspace';

/** Up to this many rows, B is read too few times to repay packing it. */
const THIN: usize = 4;

/** Rows of an unpacked B that are read side by side, few enough for the hardware prefetcher to follow. */
const STREAMED_ROWS: usize = 16;

function isAdjacent(stride: usize): bool {
  return stride == COMPLEX || stride + COMPLEX == 0;
}

/** Copies B [inner, columns] into panels [inner, 4]. The surplus of the last panel repeats the last column. */
function packB(inner: usize, columns: usize, b: usize, down: usize, across: usize): void {
  let target = PACKED_B;
  for (let column: usize = 0; column < columns; column += TILE_COLUMNS) {
    const last = columns - 1 - column;
    const second = min<usize>(1, last) * across;
    const third = min<usize>(2, last) * across;
    const fourth = min<usize>(3, last) * across;
    let source = b + column * across;
    for (let k = inner; k > 0; k--, source += down, target += TILE_COLUMNS * COMPLEX) {
      v128.store(target, v128.load(source));
      v128.store(target, v128.load(source + second), 16);
      v128.store(target, v128.load(source + third), 32);
      v128.store(target, v128.load(source + fourth), 48);
    }
  }
}

/** Copies A [rows, inner] into contiguous rows. */
function packA(rows: usize, inner: usize, a: usize, down: usize, across: usize): void {
  for (let k: usize = 0; k < inner; k++) {
    let source = a + k * across;
    let target = PACKED_A + k * COMPLEX;
    for (let row = rows; row > 0; row--, source += down, target += inner * COMPLEX) {
      v128.store(target, v128.load(source));
    }
  }
}

/** C [rows, columns] from A [rows, inner] · B [inner, columns], as `flags` says. Every size is at least 1. */
export function complexProduct(
  rows: usize,
  inner: usize,
  columns: usize,
  a: usize,
  aDown: usize,
  aAcross: usize,
  b: usize,
  bDown: usize,
  bAcross: usize,
  c: usize,
  cDown: usize,
  cAcross: usize,
  flags: u32,
): void {
  // Cᵀ = Bᵀ·Aᵀ serves better if it fills the tile or lays it along adjacent entries of C.
  const isThin = min(rows, columns) <= THIN;
  if (isThin ? columns < rows : isAdjacent(cDown) && !isAdjacent(cAcross)) {
    const conjugations = (flags & CONJUGATE_A ? CONJUGATE_B : 0) | (flags & CONJUGATE_B ? CONJUGATE_A : 0);
    const swapped = (flags & ~(CONJUGATE_A | CONJUGATE_B)) | conjugations;
    complexProduct(columns, inner, rows, b, bAcross, bDown, a, aAcross, aDown, c, cAcross, cDown, swapped);
    return;
  }

  setSigns(flags);
  const blockInner = isThin && !isAdjacent(bDown) ? STREAMED_ROWS : BLOCK_INNER;
  for (let left: usize = 0; left < columns; left += BLOCK_COLUMNS) {
    const width = min(BLOCK_COLUMNS, columns - left);
    for (let k: usize = 0; k < inner; k += blockInner) {
      const depth = min(blockInner, inner - k);
      const accumulate = k > 0 || (flags & ACCUMULATE) != 0;
      const bBlock = b + k * bDown + left * bAcross;
      if (!isThin) packB(depth, width, bBlock, bDown, bAcross);

      for (let top: usize = 0; top < rows; top += BLOCK_ROWS) {
        const height = min(BLOCK_ROWS, rows - top);
        let aBlock = a + top * aDown + k * aAcross;
        let down = aDown;
        let across = aAcross;
        // The tile reads A along one row, so only a transposed A needs packing.
        if (!isAdjacent(aAcross)) {
          packA(height, depth, aBlock, aDown, aAcross);
          aBlock = PACKED_A;
          down = depth * COMPLEX;
          across = COMPLEX;
        }

        for (let column: usize = 0; column < width; column += TILE_COLUMNS) {
          const span = min(TILE_COLUMNS, width - column);
          const out = c + top * cDown + (left + column) * cAcross;
          if (isThin) {
            const panel = bBlock + column * bAcross;
            // prettier-ignore
            multiplyPanel<usize>(
              height, depth, span, aBlock, down, across, panel, bDown, bAcross, out, cDown, cAcross, accumulate,
            );
          } else {
            const panel = PACKED_B + column * depth * COMPLEX;
            multiplyPanel<bool>(
              height,
              depth,
              span,
              aBlock,
              down,
              across,
              panel,
              0,
              0,
              out,
              cDown,
              cAcross,
              accumulate,
            );
          }
        }
      }
    }
  }
}

/** C = op(A)·op(B) for matrices without gaps between rows. */
export function multiply(
  rows: usize,
  inner: usize,
  columns: usize,
  adjointA: bool,
  adjointB: bool,
  a: usize,
  b: usize,
  c: usize,
): void {
  const aDown = adjointA ? COMPLEX : inner * COMPLEX;
  const aAcross = adjointA ? rows * COMPLEX : COMPLEX;
  const bDown = adjointB ? COMPLEX : columns * COMPLEX;
  const bAcross = adjointB ? inner * COMPLEX : COMPLEX;
  const flags = (adjointA ? CONJUGATE_A : 0) | (adjointB ? CONJUGATE_B : 0);
  complexProduct(rows, inner, columns, a, aDown, aAcross, b, bDown, bAcross, c, columns * COMPLEX, COMPLEX, flags);
}
