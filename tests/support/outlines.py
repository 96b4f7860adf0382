"""Writes tables of points for the shape `points`, and measures the loops that a run made of them."""
import numpy as np


def rows(points, form="{x},{y}", **more):
    return "".join(form.format(x=z.real, y=z.imag, i=i, n=i + 1, **more) + "\n" for i, z in enumerate(points))


def table(lab, text, **keys):
    lab.write(text, "outline.csv")
    return {"type": "points", "file": "outline.csv", **keys}


def areas(run):
    """The initial area of each loop divided by pi, in increasing order. A hole's is negative."""
    return sorted(round((z.conj() * np.roll(z, -1)).imag.sum() / 2 / np.pi, 1) for z in run.rims()[0][1])


def points(lab, outline, **more):
    lab.write("x,y\n" + "".join(f"{z.real},{z.imag}\n" for z in outline), "outline.csv")
    return {"type": "points", "file": "outline.csv", **more}
