"""Chambers that several tests use."""
import numpy as np

from harness import forcing, slope, study


def rectangle(width, height, x=0, y=0, **more):
    return {"type": "rectangle", "size": [width, height], "center": [x, y], **more}


def disc(radius, x=0, y=0):
    return {"type": "ellipse", "semi_axes": [radius, radius], "center": [x, y]}


def injection(x, y, rate, radius=0.1):
    return {"type": "injection", "position": [x, y], "rate": rate, "radius": radius}


def tank(angle=90, width=4, height=3, **more):
    """A rectangular chamber whose floor is the line y = 0."""
    return {"walls": rectangle(width, height, 0, height / 2), "contact_angle": angle, **more}


def end_port(x, **condition):
    return {"from": [x, -0.5], "to": [x, 0.5], **condition}


def channel(length, *ports, **more):
    """A channel of width 1 that starts at x = 0. The study's shape is the air in the channel."""
    return {"walls": rectangle(length, 1, length / 2), "ports": list(ports), "fluid": "outside", **more}


def finger(sigma, end, length, **keys):
    """A finger of air enters a channel, in which the fluid far ahead has the speed 1."""
    start = {"type": "ellipse", "semi_axes": [0.7, 0.8]}
    return study(start, end, sigma, chamber=channel(length, end_port(length, flux=-1)), **keys)


def followed(content):
    """The same study, in a channel whose ends follow the rim."""
    return {**content, "chamber": {**content["chamber"], "follow": True}}


def wavy_front(lab, x, height, waves=1):
    """The air behind a front across a channel of width 1. The front is at x + height cos(waves pi (y + 1/2))."""
    y = np.linspace(-0.7, 0.7, 281)
    points = [*zip(x + height * np.cos(waves * np.pi * (y + 0.5)), y), (x - 5, 0.7), (x - 5, -0.7)]
    rows = "".join(f"{a:.17g},{b:.17g}\n" for a, b in points)
    return {"type": "points", "file": str(lab.write("x,y\n" + rows, "front.csv"))}


def carried_bubble(end, sigma, radius=0.15, length=4, **keys):
    """A trapped bubble starts at x = 1.5 in a stream of speed 1."""
    chamber = channel(length, end_port(0, flux=1), end_port(length, pressure=0), holes="trapped")
    return study(disc(radius, 1.5), end, sigma, chamber=chamber, **keys)


def falling(end, angle=90, **keys):
    """A drop falls at the speed 1 from 0.3 above the floor of a tank."""
    keys.setdefault("couplings", [forcing(force_y=-1)])
    return study(disc(0.5, 0, 0.8), end, 0.3, chamber=tank(angle), accuracy=1e-4, **keys)


def cap_error(lab, degrees, end=12, **keys):
    """Half a disc settles on the floor of a tank. Returns its distance from the exact cap."""
    run = lab.run(study(disc(1), end, chamber=tank(degrees, 8), **keys))
    angle = np.radians(degrees)
    radius = np.sqrt(np.pi / 2 / (angle - np.sin(angle) * np.cos(angle)))
    return np.abs(np.abs(run.free_rim() + 1j * radius * np.cos(angle)) - radius).max()


def bubble_speed(run):
    """The speed of carried_bubble(), from the fluid's centroid. The centroid of fluid and air together is fixed."""
    series = run.series
    air = 4 - series["area"][0]
    return -slope(series["time"], series["centroid_x"]) * series["area"][0] / air


# A round bubble of radius a = 0.15, in a channel of width 1 whose fluid has the speed 1.
BUBBLE_SPEED = 2 / (1 + np.pi**2 * 0.15**2 / 3)
