"""CAD files of the tests' own making, drawn in millimetres with Gmsh."""
import itertools
import math

import gmsh

BAR = (40, 10, 6)
BORE = 2
BORED_BAR_VOLUME = 1e-9 * (40 * 10 - math.pi * BORE ** 2) * 6


def bar(shapes):
    shapes.addBox(0, 0, 0, *BAR)


def bored_bar(shapes):
    shapes.cut([(3, shapes.addBox(0, 0, 0, *BAR))], [(3, shapes.addCylinder(30, 5, 0, 0, 0, 6, BORE))])


def hollow_block(shapes):
    shapes.cut([(3, shapes.addBox(0, 0, 0, 10, 10, 10))], [(3, shapes.addBox(2, 2, 2, 4, 5, 6))])


def two_blocks(shapes):
    shapes.addBox(0, 0, 0, 1, 2, 3)
    shapes.addBox(1, 0, 0, 4, 5, 6)


def open_box(shapes):
    shapes.remove([(3, shapes.addBox(0, 0, 0, *BAR))])
    shapes.remove([(2, 1)])


def bar_and_sheet(shapes):
    bar(shapes)
    shapes.addRectangle(0, 0, 20, 5, 5)


def thin_pipe(shapes):
    outer, inner = (shapes.addCylinder(0, 0, 0, 0, 0, 100, radius) for radius in (50, 49.8))
    shapes.rotate([(3, inner)], 0, 0, 0, 0, 0, 1, 0.02)  # so that the two walls' chords do not line up
    shapes.cut([(3, outer)], [(3, inner)])


def fork(shapes):
    """Two tines, 3 and 4.99 mm thick, on either side of a slit of 0.01 mm."""
    shapes.cut([(3, shapes.addBox(0, 0, 0, 40, 8, 4))], [(3, shapes.addBox(10, 3, 0, 30, 0.01, 4))])


def sawn_bar(shapes):
    """A cut 0.1 mm wide leaves 2 mm of the bar's 10, at 30 mm from its end."""
    shapes.cut([(3, shapes.addBox(0, 0, 0, 600, 13, 10))], [(3, shapes.addBox(30, 0, 2, 0.1, 13, 8))])


def necked_bar(shapes):
    """A groove 0.2 mm wide leaves a pin of 1 mm radius."""
    ring, _ = shapes.cut([(3, shapes.addBox(90, 0, 0, 0.2, 10, 10))], [(3, shapes.addCylinder(89, 5, 5, 2, 0, 0, 1))])
    shapes.cut([(3, shapes.addBox(0, 0, 0, 300, 10, 10))], ring)


def write(draw, path):
    """The format follows from the path's suffix: .step or .brep. Returns the path."""
    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return path


def box_faces(low, size):
    """The corners of each face, which points either way."""
    corners = list(itertools.product(*((a, a + b) for a, b in zip(low, size))))
    return [[x for x in corners if x[axis] == low[axis] + end * size[axis]] for axis in range(3) for end in (0, 1)]


def iges(faces):
    """Loose faces in millimetres, each a bilinear surface (entity 128) through four corners. Gmsh writes no IGES."""
    sections = {"S": ["Loose faces"], "D": [], "P": [],
                "G": ["1H,,1H;,4Hpart,4Hpart,4Htest,4Htest,32,38,6,308,15,4Hpart,1.,2,2HMM,",
                      "1,1.,15H20200101.000000,1E-06,100.,,,11,0,15H20200101.000000;"]}
    for corners in faces:
        rows = ["128,1,1,1,1,0,0,1,0,0,", "0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
                *("%f,%f,%f," % x for x in corners), "0.,1.,0.,1.;"]
        entry = len(sections["D"]) + 1
        sections["D"] += ["%8d" * 8 % (128, len(sections["P"]) + 1, *[0] * 6) + "0" * 8,
                          "%8d" * 5 % (128, 0, 0, len(rows), 0)]
        sections["P"] += [f"{row:64}{entry:8}" for row in rows]
    sections["T"] = ["".join(f"{name}{len(sections[name]):7}" for name in "SGDP")]
    return "".join(f"{line:72}{name}{k + 1:7}\n" for name in "SGDPT" for k, line in enumerate(sections[name])).encode()


IGES = {"bar": lambda: iges(box_faces((0, 0, 0), BAR)),
        "open_box": lambda: iges(box_faces((0, 0, 0), BAR)[1:]),
        "hollow_block": lambda: iges(box_faces((0, 0, 0), (10, 10, 10)) + box_faces((2, 2, 2), (4, 5, 6))),
        "two_blocks": lambda: iges(box_faces((0, 0, 0), (1, 2, 3)) + box_faces((2, 0, 0), (4, 5, 6)))}
