"""Two busts face to face, cut like a paper silhouette.

Each is drawn facing right in mm, from an origin at eye height above the ear, and then put in place.
"""

import shapely
from shapely import affinity

from sample_images.drawing.pen import finished, outline

MAN_FACE = """84,-66 92,-42 97,-25 101,-15 99,-7 96,0 102,13 113,29 121,41 120,48 113,52 104,55!
    105,62 109,70 106,74 99,77! 105,81 104,87 97,94 98,103 100,113 93,123 76,125 56,124 44,132 40,146!"""
MAN_COAT = """52,146! 50,160! 66,157 75,163 70,174! 78,184 72,194 62,193! 88,222 118,262 150,300 166,380!
    -118,380! -122,280 -106,205 -82,158 -70,140! -76,132! -64,100! -58,100! -60,86!"""
MAN_HAIR = "-79,72 -93,48 -100,20 -101,-10 -92,-50!"
HAT_BRIM = "-142,-22 -112,-43 -50,-58 20,-69 80,-75 120,-75 144,-65! 122,-60 86,-54 0,-40 -90,-24 -120,-19"
HAT_CROWN = "-96,-36 -103,-100 -122,-166! -80,-183 -26,-194 28,-198 68,-195! 72,-130 86,-62!"

WOMAN_FACE = """84,-62 91,-42 94,-22 93,-9 91,-2! 99,-1! 92,5! 96,15 105,28 112,37 111,44 105,48 98,51!
    99,57 104,65 101,69 94,72! 100,76 100,82 93,89 93,97 93,106 85,114 68,114 44,112 28,120 22,142
    24,170 36,198 66,234 100,272 130,350!"""
WOMAN_BACK = """-112,360! -109,262 -86,206 -58,170 -45,134 -45,104 -54,78"""
WOMAN_HAIR = """-60,68! -77,58 -90,41 -98,18 -100,-6! -122,-4 -144,-20
    -153,-48 -145,-78 -121,-97 -94,-97 -78,-88! -56,-108 -18,-123 24,-124 50,-117! 72,-113 91,-100
    97,-83 93,-69"""

CUT = "60,486 110,500 170,496 240,514 310,532 390,514 460,496 540,508! 540,600! 60,600!"  # in px, under both


def couple() -> shapely.Geometry:
    """One piece without a hole: the two meet at the chest."""
    man = shapely.union_all(
        [outline(f"{MAN_FACE} {MAN_COAT} {MAN_HAIR}"), outline(HAT_BRIM), outline(HAT_CROWN)]
    )
    woman = outline(f"{WOMAN_FACE} {WOMAN_BACK} {WOMAN_HAIR}")
    both = _placed(man, 0.82, 0, 188, 236) | _placed(woman, -0.82, -5, 412, 258)
    return finished(both - outline(CUT))


def _placed(bust: shapely.Geometry, scale: float, nod: float, x: float, y: float) -> shapely.Geometry:
    """A negative scale faces left. `nod` is in degrees, forwards."""
    bust = affinity.scale(affinity.rotate(bust, nod, (0, 0)), scale, abs(scale), origin=(0, 0))
    return affinity.translate(bust, x, y)
