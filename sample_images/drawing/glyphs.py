"""The kanji 安 in brush strokes, and a serif S. Coordinates are px of a 600 × 600 image."""

import shapely

from sample_images.drawing.pen import finished, outline

TOP_DOT = "262,50 294,56 320,72 331,96 328,124 320,158! 288,162! 286,116 278,80"
LEFT_DOT = "150,134 166,158 169,190 158,230 139,258 121,257 113,238 124,208 141,174"
ROOF = """150,166 290,148 420,129 440,121 456,120 480,136 500,158 499,172 480,180 448,201 404,227!
    422,194 433,165 428,156 412,155 290,172 152,193!"""
CROSSBAR = """46,332 84,331 200,318 360,301 480,287 508,283 536,294 554,312 547,325 516,326
    440,324 340,328 210,345 122,362 96,366 68,355"""

# The bent stroke starts free of the roof, or else runs up into it.
BEND_TAIL = """273,290 251,342 231,384 230,397 244,406 330,440 410,477 455,506 468,533 457,551 432,545
    380,502 310,460 240,432 204,422 187,407 189,389 207,354 232,292"""
FREE_BEND = f"254,196 282,201 303,218 302,236 {BEND_TAIL} 252,234"
JOINED_BEND = f"264,162 312,156! 299,216 {BEND_TAIL} 255,222"

# The sweep crosses the crossbar and so encloses a hole, or else starts under it, past a narrow gap.
SWEEP_TAIL = "376,410 338,466 282,508 210,531 134,533! 202,510 260,483 306,444 336,398"
CROSSING_SWEEP = f"352,258 380,262 403,278 404,298 396,348 {SWEEP_TAIL} 353,338 358,292"
SHORT_SWEEP = f"344,340 374,337 394,340 399,356 {SWEEP_TAIL} 346,366"

LETTER_S = """428,80 436,208! 418,211! 392,150 350,113 296,102 243,118 220,162 240,208 310,246
    394,285 445,336 458,398 427,472 365,513 294,524 236,516 196,502 178,505 168,524! 151,524!
    142,378! 160,375! 188,443 234,486 296,499 355,481 382,430 359,378 282,337 204,299 162,251
    152,194 177,127 230,88 294,77 346,84 384,98 401,96 411,80!"""


def kanji() -> shapely.Geometry:
    """In one piece and without a hole, as a single curve needs it."""
    return finished(*map(outline, (TOP_DOT, LEFT_DOT, ROOF, CROSSBAR, JOINED_BEND, SHORT_SWEEP)))


def true_kanji() -> shapely.Geometry:
    """As it is written: the roof 宀 above 女, which has a hole."""
    return finished(*map(outline, (TOP_DOT, LEFT_DOT, ROOF, CROSSBAR, FREE_BEND, CROSSING_SWEEP)))


def letter_s() -> shapely.Geometry:
    return finished(outline(LETTER_S))
