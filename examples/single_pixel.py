"""Image a photograph with one light sensor, from a fraction of the sequency-ordered patterns."""

import numpy as np
from matplotlib import cbook, image
from matplotlib.figure import Figure

import jacket as jk

SIDE = 512

photograph = image.imread(cbook.get_sample_data("grace_hopper.jpg", asfileobj=False))
scene = photograph[:SIDE].mean(axis=2)

# Each row is a pattern of mirrors. Those that change sign least often come first.
patterns = jk.kron(jk.sylvester(SIDE, "sequency"), jk.sylvester(SIDE, "sequency"))
changes = np.arange(1, SIDE + 1)
coarsest_first = np.argsort(np.outer(changes, changes), axis=None, kind="stable")

pictures = {"one pattern": 255 * (patterns[5 * SIDE + 9].reshape(SIDE, SIDE) > 0)}
for fraction in 0.01, 0.05, 0.25:
    shown = coarsest_first[: int(fraction * scene.size)]
    camera = jk.compose(jk.select(shown, scene.size), patterns)
    readings = camera @ scene.ravel()
    # The patterns are orthogonal, so the transpose gives the least-squares picture.
    restored = (jk.scaled(camera.T, 1 / scene.size) @ readings).reshape(scene.shape)
    psnr = 10 * np.log10(255**2 / np.mean((restored - scene) ** 2))
    title = f"{fraction:.0%} of the patterns: PSNR {psnr:.1f} dB"
    print(title)
    pictures[title] = restored

figure = Figure(figsize=(12, 3.3), layout="constrained")
for axis, (title, picture) in zip(figure.subplots(1, 4), pictures.items(), strict=True):
    axis.imshow(picture, cmap="gray", vmin=0, vmax=255)
    axis.set_title(title, fontsize=10)
    axis.set(xticks=[], yticks=[])
figure.savefig("single_pixel.png", dpi=80)
