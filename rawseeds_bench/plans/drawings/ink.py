"""What is drawn on a sheet, and which of it is lettering."""

import cv2
import numpy as np

from rawseeds_bench.core import Bools
from rawseeds_bench.formats.maps import Greys
from rawseeds_bench.plans.masks import Pieces, regions, solidity, thickened

_WIDEST_LINE_M = 0.55
"""A shade that is wider than this is the paper there: a room's fill, or a scan's shadow."""
_DARKEST_PAPER = 100
_CLEAN_INK_SHARE, _GRAINY_INK_SHARE = 0.87, 0.78
_GRAIN = 1.5
"""The median step in grey from one pixel to the next, above which the paper is a scan's."""
_LARGEST_LETTER_M, _LETTER_GAP_M = 1.0, 0.24
_SURE_PILLAR_M = 0.35


def paper_shade(greys: Greys, cell_m: float) -> Greys:
    """The sheet as it would be without its lines."""
    window = np.ones((2 * round(_WIDEST_LINE_M / 2 / cell_m) + 1,) * 2, dtype=np.uint8)
    return np.asarray(cv2.morphologyEx(greys, cv2.MORPH_CLOSE, window), dtype=np.uint8)


def ink_from_greys(greys: Greys, cell_m: float) -> Bools:
    """What is darker than the paper around it, or nearly black."""
    is_grainy = np.median(np.abs(np.diff(greys[::8].astype(np.int16)))) > _GRAIN
    paper = paper_shade(np.asarray(cv2.blur(greys, (5, 5)), np.uint8) if is_grainy else greys, cell_m)
    limit = cv2.convertScaleAbs(paper, alpha=_GRAINY_INK_SHARE if is_grainy else _CLEAN_INK_SHARE)
    return np.asarray((greys < limit) | (greys < _DARKEST_PAPER))


def small_marks(ink: Bools, cell_m: float) -> tuple[Bools, int]:
    """Letters, dashes and specks that touch nothing, but not pillars; and how many stand in words."""
    pieces = Pieces(ink)
    is_mark = pieces.spans * cell_m < _LARGEST_LETTER_M
    is_letter = is_mark & (pieces.spans > 4)
    letters = pieces.where(is_letter)
    word_of = np.zeros(pieces.count, dtype=np.int32)
    word_of[pieces.labels[letters]] = regions(thickened(letters, round(_LETTER_GAP_M / 2 / cell_m)))[letters]
    in_word = is_letter & (np.bincount(word_of)[word_of] > 1)
    for number in np.flatnonzero(is_letter[1:] & (pieces.spans[1:] * cell_m >= 0.2)) + 1:
        outline = pieces.outline(number)
        narrow_m, long_m = np.sort(cv2.minAreaRect(outline)[1]) * cell_m
        is_pillar = narrow_m >= max(_SURE_PILLAR_M, 0.93 * long_m)
        is_mark[number] = solidity(outline) < 0.88 or (in_word[number] and not is_pillar)
    return pieces.where(is_mark), int(np.count_nonzero(in_word & is_mark))
