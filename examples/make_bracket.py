"""Draws the example bracket and writes it as a STEP file. It needs Debian's python3-gmsh.

    /usr/bin/python3 examples/make_bracket.py examples/bracket.step

The bracket is an L, in millimetres: a foot with two bolt holes, a rounded bend, and an upright with a bore.
"""
import sys

import gmsh

FOOT, HEIGHT, WIDTH, WALL = 45.0, 70.0, 40.0, 5.0
BEND_RADIUS, BOLT_RADIUS, BORE_RADIUS = 8.0, 3.3, 10.0
BORE_HEIGHT = HEIGHT - WIDTH / 2


def draw() -> None:
    shapes = gmsh.model.occ
    inside = WALL + BEND_RADIUS
    foot = shapes.addBox(0, 0, 0, FOOT, WIDTH, WALL)
    upright = shapes.addBox(0, 0, 0, WALL, WIDTH, BORE_HEIGHT)
    head = shapes.addCylinder(0, WIDTH / 2, BORE_HEIGHT, WALL, 0, 0, WIDTH / 2)
    bend, _ = shapes.cut([(3, shapes.addBox(0, 0, 0, inside, WIDTH, inside))],
                         [(3, shapes.addCylinder(inside, 0, inside, 0, WIDTH, 0, BEND_RADIUS))])
    blank, _ = shapes.fuse([(3, foot)], [(3, upright), (3, head), *bend])
    holes = [shapes.addCylinder(FOOT - 12, y, 0, 0, 0, WALL, BOLT_RADIUS) for y in (10, WIDTH - 10)]
    holes.append(shapes.addCylinder(0, WIDTH / 2, BORE_HEIGHT, WALL, 0, 0, BORE_RADIUS))
    shapes.cut(blank, [(3, hole) for hole in holes])
    shapes.synchronize()


def main(path: str) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    draw()
    gmsh.write(path)
    gmsh.finalize()


if __name__ == "__main__":
    main(sys.argv[1])
